#include "replication/primary/replicas.h"

#include <algorithm>

#include "base/log.h"

namespace baton {
namespace {

std::string_view state_name(const Feed& feed) {
  if (feed.is_online()) return "online";
  return feed.state() == Feed::State::kSendingFile ? "send_bulk" : "wait_bgsave";
}

}  // namespace

Replicas::Replicas(io::Loop& loop, Disk disk, Snapshotter& snapshotter, ReplicationStream& stream,
                   const ReplicationSettings& settings, const PersistenceSettings& files)
    : loop_(loop),
      stream_(stream),
      settings_(settings),
      full_sync_(loop, disk, snapshotter, stream, settings, files),
      pump_task_(
          loop, [this] { pump(); }, io::Task::Phase::kEndOfTurn),
      ticker_(loop, [this] {
        for (const Member& member : members_) member.feed->tick();
        pump();
      }) {
  stream_.set_listener([this] { pump_task_.schedule(); });
  ticker_.repeat(kSecond);
}

void Replicas::add(SyncRequest request) {
  Feed::Listener& listener = *this;
  auto owned = std::make_unique<Feed>(std::move(request.connection), std::move(request.traits),
                                      stream_, settings_, listener);
  Feed& feed = *owned;
  members_.push_back({.feed = std::move(owned), .on_end = std::move(request.on_end)});
  if (!feed.traits().wants_snapshot_only && stream_.can_continue(request.id, request.offset)) {
    ++stats_.partial;
    feed.begin_partial(request.offset);
    return log::notice("Partial resynchronization of replica {} accepted, from offset {}",
                       feed.endpoint().text(), request.offset);
  }
  ++stats_.full;
  if (!feed.traits().is_legacy && request.id != "?") ++stats_.partial_refused;
  log::notice("Replica {} needs a full resynchronization", feed.endpoint().text());
  full_sync_.add(feed);
}

void Replicas::drop_all(const std::string& why) {
  while (!members_.empty()) members_.back().feed->close(why);
}

void Replicas::pump() {
  Offset needed =
      stream_.end() - std::min(stream_.end(), static_cast<Offset>(settings_.repl_backlog_size));
  for (const Member& member : members_) {
    member.feed->pump();
    needed = std::min(needed, member.feed->position().value_or(needed));
  }
  stream_.backlog().discard_before(needed);
}

std::vector<const Feed*> Replicas::all() const {
  std::vector<const Feed*> feeds;
  feeds.reserve(members_.size());
  for (const Member& member : members_) feeds.push_back(member.feed.get());
  return feeds;
}

size_t Replicas::count_acknowledged(Offset offset) const {
  return static_cast<size_t>(std::ranges::count_if(members_, [&](const Member& member) {
    return member.feed->is_online() && member.feed->acknowledged() >= offset;
  }));
}

size_t Replicas::count_synced(Offset offset) const {
  return static_cast<size_t>(std::ranges::count_if(
      members_, [&](const Member& member) { return member.feed->synced() >= offset; }));
}

size_t Replicas::count_good() const {
  return static_cast<size_t>(std::ranges::count_if(members_, [&](const Member& member) {
    return member.feed->is_online() && member.feed->lag_seconds() <= settings_.min_replicas_max_lag;
  }));
}

bool Replicas::need_prompting(Offset offset) const {
  return std::ranges::any_of(members_, [&](const Member& member) {
    return !member.feed->traits().is_baton && member.feed->acknowledged() < offset;
  });
}

size_t Replicas::buffer_memory() const {
  const size_t backlog = stream_.backlog().memory();
  size_t total =
      full_sync_.buffer_memory() + backlog - std::min(backlog, settings_.repl_backlog_size);
  for (const Member& member : members_) total += member.feed->buffer_memory();
  return total;
}

void Replicas::on_acknowledged() {
  for (const auto& listener : listeners_) listener();
}

void Replicas::on_closed(Feed& feed, const Error& why) {
  log::notice("Connection with replica {} lost: {}", feed.endpoint().text(), why.message);
  full_sync_.remove(feed);
  const auto found =
      std::ranges::find(members_, &feed, [](auto& member) { return member.feed.get(); });
  Member member = std::move(*found);
  members_.erase(found);
  loop_.retire(std::move(member.feed));
  member.on_end();
  on_acknowledged();
}

void Replicas::describe(Info& info) const {
  info.field("connected_slaves", members_.size());
  if (settings_.min_replicas_to_write > 0 && settings_.min_replicas_max_lag > 0) {
    info.field("min_slaves_good_slaves", count_good());
  }
  for (size_t i = 0; i < members_.size(); ++i) {
    const Feed& feed = *members_[i].feed;
    info.field(fmt::format("slave{}", i),
               fmt::format("ip={},port={},state={},offset={},lag={}", feed.endpoint().host,
                           feed.endpoint().port, state_name(feed), feed.acknowledged(),
                           feed.is_online() ? feed.lag_seconds() : 0));
  }
}

void Replicas::describe_stats(Info& info) const {
  info.field("sync_full", stats_.full);
  info.field("sync_partial_ok", stats_.partial);
  info.field("sync_partial_err", stats_.partial_refused);
}

}  // namespace baton
