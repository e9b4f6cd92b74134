#include "simulation/engine/network.h"

namespace baton::simulation {

void Network::slow(NodeIndex from, NodeIndex to, Micros most_delay, Micros until) {
  paths_[from][to].most_delay = most_delay;
  paths_[from][to].slow_until = until;
}

Micros Network::delay(const Path& path) {
  return stage_.now < path.slow_until ? stage_.dice.between(0, path.most_delay) : 0;
}

void Network::send(group::Report report) {
  const NodeIndex to = index_of(report.to);
  const Path& path = paths_[index_of(report.from)][to];
  const bool is_cut = stage_.now < path.cut_until;
  if (is_cut && (path.cut_until >= kForever || !stage_.dice.one_in(16))) return;
  letters_[to].push_back({.due = is_cut ? path.cut_until : stage_.now + delay(path),
                          .report = std::make_unique<group::Report>(std::move(report))});
}

bool Network::deliver_reports(NodeIndex to,
                              const std::function<void(const group::Report&)>& receive) {
  const auto is_due = [&](const Letter& letter) { return letter.due <= stage_.now; };
  for (const Letter& letter : letters_[to]) {
    if (is_due(letter)) receive(*letter.report);
  }
  return std::erase_if(letters_[to], is_due) > 0;
}

std::shared_ptr<Link> Network::dial(const group::Ticket& ticket) {
  const NodeIndex replica = index_of(ticket.member);
  const NodeIndex source = index_of(ticket.source);
  return calls_[source].emplace_back(
      std::make_shared<Link>(Link{.ticket = ticket,
                                  .to_source = {.from = replica, .to = source},
                                  .to_replica = {.from = source, .to = replica}}));
}

void Network::send(Pipe& pipe, Frame frame, Micros extra_delay) {
  frame.due = stage_.now + delay(paths_[pipe.from][pipe.to]) + extra_delay;
  pipe.frames.push_back(std::move(frame));
}

std::optional<Frame> Network::receive(Pipe& pipe) const {
  if (pipe.frames.empty() || stage_.now < pipe.frames.front().due ||
      stage_.now < paths_[pipe.from][pipe.to].cut_until) {
    return std::nullopt;
  }
  Frame frame = std::move(pipe.frames.front());
  pipe.frames.pop_front();
  return frame;
}

void Network::refuse_all(NodeIndex node) {
  std::erase_if(letters_[node], [&](const Letter& letter) { return letter.due <= stage_.now; });
  for (const auto& link : accept(node)) send(link->to_replica, {.kind = Frame::Kind::kClose});
}

}  // namespace baton::simulation
