#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "simulation/engine/process.h"

namespace baton::simulation {

// A whole group, and all that can be done to it. Whatever lets time pass throws a Violation as soon
// as a promise is broken.
class World {
 public:
  enum class Disk : uint8_t { kKept, kWiped };

  explicit World(Setup setup, uint64_t seed = 0, bool traced = true);

  // A few milliseconds pass, and each running process has a turn.
  void turn();
  void run_for(Micros duration);
  // Returns whether it came true in time.
  bool run_until(const std::function<bool()>& condition, Micros limit = 30 * kTimeout);
  // Ends all faults, and requires that the group serves again, with the same data everywhere.
  void recover();

  // Each fault ends by itself after `duration`.
  void crash(NodeIndex node, Micros duration = kForever, Disk disk = Disk::kKept);
  void freeze(NodeIndex node, Micros duration = kForever);
  void cut(NodeIndex from, NodeIndex to, Micros duration = kForever);
  void isolate(NodeIndex node, Micros duration = kForever);
  void slow(NodeIndex from, NodeIndex to, Micros most_delay, Micros duration);
  void drop_connections(NodeIndex node);
  void fail_disk(NodeIndex node, Micros duration = kForever);
  void trouble_store(NodeIndex node, Store::Trouble trouble, Micros duration = kForever);
  void start(NodeIndex node) { crash(node, 0); }

  // An operator's commands. They do nothing on a node that is down.
  void hand_off(NodeIndex from, NodeIndex to);
  void abort_handoff(NodeIndex node);
  void set_policy(NodeIndex via, const GroupPolicy& policy);
  void remove(NodeIndex via, NodeIndex member);
  void force_promotion(NodeIndex node);

  size_t size() const { return stage_.machines.size(); }
  Stage& stage() { return stage_; }
  const Store& store() const { return store_; }
  const Checker& checker() const { return checker_; }
  // Null if it is down.
  Process* process(NodeIndex node) { return processes_[node].get(); }
  // The one that takes writes, if any does.
  std::optional<NodeIndex> primary() const;
  bool is_stable() const;

 private:
  void disturb(NodeIndex node, Micros duration);
  group::Member* take_command(NodeIndex via);
  void run(NodeIndex node);
  void check_one_primary() const;
  void check_status(NodeIndex node);
  void check_healthy_group_serves();

  Stage stage_;
  Checker checker_{stage_};
  Network network_{stage_};
  Store store_{stage_, checker_};
  std::array<std::unique_ptr<Process>, kMostNodes> processes_;
  group::Incarnation incarnations_ = 0;

  // Since when each has been failing over in one epoch, without saying what it waits for.
  struct Silence {
    Micros since = 0;
    group::Epoch epoch = 0;
  };
  std::array<Silence, kMostNodes> silences_;
  // The end of the last fault or command, not counting the store's troubles.
  Micros calm_from_ = 0;
  // The primary of a group that has been stable since then.
  std::optional<NodeIndex> settled_primary_;
};

}  // namespace baton::simulation
