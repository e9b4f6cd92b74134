#include "simulation/engine/replicator.h"

#include <algorithm>

namespace baton::simulation {

using enum Frame::Kind;

Replicator::Replicator(Stage& stage, Network& network, Checker& checker, NodeIndex self)
    : stage_(stage), network_(network), checker_(checker), self_(self), backlog_begin_(end()) {}

// The feeds stay, as they do on a real node.
void Replicator::detach() {
  close_link();
  ticket_.reset();
}

void Replicator::follow(group::Ticket ticket) {
  close_link();
  ticket_ = std::move(ticket);
  retry_at_ = 0;
}

void Replicator::lead(std::string stream) {
  detach();
  continue_as(std::move(stream));
}

void Replicator::continue_as(std::string stream) {
  drop_feeds();
  past_.emplace_back(std::exchange(data().stream, std::move(stream)), end());
}

void Replicator::drop_feeds() {
  for (const Feed& feed : std::exchange(feeds_, {})) network_.send(feed.link->to_replica, {kClose});
}

void Replicator::close_link() {
  if (link_) network_.send(std::exchange(link_, nullptr)->to_source, {kClose});
  is_streaming_ = false;
  retry_at_ = stage_.now + stage_.dice.between(0, kTimeout / 4);
}

void Replicator::drop_connections() {
  drop_feeds();
  close_link();
}

bool Replicator::receive(const group::Member& member) {
  while (link_) {
    const auto frame = network_.receive(link_->to_replica);
    if (!frame) break;
    on_frame(*frame);
  }

  bool has_news = false;
  for (auto& link : network_.accept(self_)) feeds_.push_back({.link = std::move(link)});
  for (Feed& feed : feeds_) {
    while (const auto frame = network_.receive(feed.link->to_source)) {
      has_news = true;
      if (frame->kind == kSync) serve(feed, *frame, member);
      if (frame->kind == kAck)
        feed.acknowledged = std::max(feed.acknowledged.value_or(0), frame->offset);
      feed.is_closed |= frame->kind == kClose;
    }
  }
  std::erase_if(feeds_, [](const Feed& feed) { return feed.is_closed; });
  return has_news;
}

void Replicator::on_frame(const Frame& frame) {
  const group::MemberId& source = link_->ticket.source;
  if (frame.kind == kClose) return close_link();
  if (frame.kind == kWrites) {
    if (frame.base != data().head)
      violated("{} continues the stream of {} from other data", id_of(self_), source);
    data().head = frame.data.head;
    return;
  }
  if (frame.kind == kSnapshot) {
    stage_.say(id_of(self_), "full sync from {}: write {} replaces write {}", source,
               frame.data.head, data().head);
    checker_.on_overwrite(self_, data().head, index_of(source), frame.data.head);
    drop_feeds();
    data() = frame.data;
    past_.clear();
    backlog_begin_ = end();
    disk_is_obsolete_ = true;
  } else if (frame.data.stream != data().stream) {
    continue_as(frame.data.stream);
  }
  is_streaming_ = true;
  acknowledged_ = -1;
}

bool Replicator::can_continue(const Frame& request) {
  const std::string& stream = request.data.stream;
  const int64_t oldest = std::max(backlog_begin_, end() - stage_.setup.backlog);
  if (stream.empty() || request.offset < oldest || request.offset > end()) return false;
  return stream == data().stream || std::ranges::any_of(past_, [&](const auto& past) {
           return past.first == stream && request.offset <= past.second;
         });
}

void Replicator::serve(Feed& feed, const Frame& request, const group::Member& member) {
  Pipe& out = feed.link->to_replica;
  if (!member.admit(feed.link->ticket)) {
    feed.is_closed = true;
    return network_.send(out, {kClose});
  }
  if (data().stream.empty()) data().stream = fmt::format("stray {}", member.identity().incarnation);
  if (can_continue(request)) {
    feed.sent = stage_.history.rewind(data().head, request.offset);
    return network_.send(out, {kContinue, data()});
  }
  feed.sent = data().head;
  network_.send(out, {kSnapshot, data()},
                stage_.dice.between(stage_.setup.load_time / 2, stage_.setup.load_time));
}

void Replicator::flush() {
  for (Feed& feed : feeds_) {
    if (!feed.sent || feed.sent == data().head) continue;
    network_.send(feed.link->to_replica,
                  {.kind = kWrites, .data = {.head = data().head}, .base = *feed.sent});
    feed.sent = data().head;
  }

  const Persistence persistence = stage_.setup.persistence;
  if (persistence != Persistence::kNone &&
      stage_.dice.one_in(persistence == Persistence::kSyncedLog ? 2 : 40)) {
    sync_disk();
  }

  if (ticket_ && !link_ && stage_.now >= retry_at_) {
    link_ = network_.dial(*ticket_);
    network_.send(link_->to_source, {.kind = kSync, .data = data(), .offset = end()});
  }
  if (is_streaming_ && std::exchange(acknowledged_, safe_offset()) != safe_offset()) {
    network_.send(link_->to_source, {.kind = kAck, .offset = acknowledged_});
  }
}

// A new replication id alone is not worth a write.
void Replicator::sync_disk() {
  Machine& machine = stage_.machines[self_];
  if (stage_.now < machine.disk_fails_until) return;
  if (std::exchange(disk_is_obsolete_, false) || machine.disk.head != data().head)
    machine.disk = data();
}

int64_t Replicator::safe_offset() const {
  if (stage_.setup.persistence != Persistence::kSyncedLog) return end();
  return disk_is_obsolete_ ? 0 : stage_.history.offset(stage_.machines[self_].disk.head);
}

}  // namespace baton::simulation
