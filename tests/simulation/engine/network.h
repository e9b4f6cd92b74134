#pragma once

#include <array>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "group/rules/report.h"
#include "group/ticket.h"
#include "simulation/engine/stage.h"

namespace baton::simulation {

// What travels on a replication link.
struct Frame {
  enum class Kind : uint8_t { kSync, kAck, kContinue, kSnapshot, kWrites, kClose };

  Kind kind = Kind::kClose;
  Dataset data;
  // For kWrites: the data that they follow.
  Write base = History::kNothing;
  // For kSync and kAck.
  int64_t offset = 0;
  Micros due = 0;
};

// One direction of a connection. As with TCP, a partition holds frames back but loses none.
struct Pipe {
  NodeIndex from = 0;
  NodeIndex to = 0;
  std::deque<Frame> frames;
};

struct Link {
  group::Ticket ticket;
  Pipe to_source;
  Pipe to_replica;
};

// Reports fare worse than frames, because their connections come and go: they may be lost, or
// overtake each other.
class Network {
 public:
  explicit Network(Stage& stage) : stage_(stage) {}

  // Both are for one direction.
  void cut(NodeIndex from, NodeIndex to, Micros until) { paths_[from][to].cut_until = until; }
  void slow(NodeIndex from, NodeIndex to, Micros most_delay, Micros until);
  void heal() { paths_ = {}; }

  void send(group::Report report);
  // Returns whether there were any.
  bool deliver_reports(NodeIndex to, const std::function<void(const group::Report&)>& receive);

  std::shared_ptr<Link> dial(const group::Ticket& ticket);
  std::vector<std::shared_ptr<Link>> accept(NodeIndex source) {
    return std::exchange(calls_[source], {});
  }
  void send(Pipe& pipe, Frame frame, Micros extra_delay = 0);
  std::optional<Frame> receive(Pipe& pipe) const;

  // For a node whose process is not running.
  void refuse_all(NodeIndex node);

 private:
  struct Path {
    Micros cut_until = 0;
    Micros slow_until = 0;
    Micros most_delay = 0;
  };
  struct Letter {
    Micros due = 0;
    std::unique_ptr<group::Report> report;
  };

  Micros delay(const Path& path);

  Stage& stage_;
  std::array<std::array<Path, kMostNodes>, kMostNodes> paths_;
  std::array<std::vector<Letter>, kMostNodes> letters_;
  std::array<std::vector<std::shared_ptr<Link>>, kMostNodes> calls_;
};

}  // namespace baton::simulation
