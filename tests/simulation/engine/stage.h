#pragma once

#include <fmt/core.h>

#include <random>
#include <string>
#include <utility>
#include <vector>

#include "group/rules/record.h"
#include "simulation/engine/history.h"

// What all parts of a simulation share: the setup, true time, chance, the machines and the trace.
namespace baton::simulation {

using NodeIndex = size_t;

inline constexpr size_t kMostNodes = 6;
inline constexpr Micros kForever = int64_t{1} << 50;
// The shortest that a group may have, which takes the fewest steps to simulate.
inline constexpr Micros kTimeout = GroupPolicy::kShortestTimeout * kMillisecond;

// Members are called a, b, c and so on.
inline group::MemberId id_of(NodeIndex node) { return {static_cast<char>('a' + node)}; }
inline NodeIndex index_of(const group::MemberId& id) {
  return static_cast<NodeIndex>(id.at(0) - 'a');
}

// The standard fixes this engine's output but not that of its distributions, and a seed must mean
// the same everywhere.
class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}

  size_t below(size_t bound) { return engine_() % bound; }
  int64_t between(int64_t least, int64_t most) {
    return least + static_cast<int64_t>(below(static_cast<size_t>(most - least + 1)));
  }
  bool one_in(size_t odds) { return below(odds) == 0; }
  template <class T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }

 private:
  std::mt19937_64 engine_;
};

enum class Persistence : uint8_t {
  kNone,
  // Now and then.
  kSnapshots,
  // `appendfsync always`.
  kSyncedLog,
};

struct Setup {
  struct Node {
    int64_t priority = 100;
    std::string zone;
    // Microseconds on its clock to a true millisecond.
    int64_t clock_rate = 1000;
    // Whether it starts as a primary. The first node always does.
    bool may_found = false;
  };

  std::vector<Node> nodes{3};
  GroupPolicy policy{.group_failover_timeout = GroupPolicy::kShortestTimeout};
  Persistence persistence = Persistence::kNone;
  bool founder_brings_data = false;
  // A replica that is further behind needs a full sync, which takes up to `load_time`.
  int64_t backlog = 1000;
  Micros load_time = 10 * kMillisecond;
  // Clients try a write in one of so many turns, or never if it is 0.
  size_t write_odds = 2;
};

inline std::string describe(const GroupPolicy& policy) {
  return fmt::format(
      "W {} {}, timeout {} ms, auto-failover {}, max-failovers {}", policy.group_sync_replicas,
      policy.group_durability == Durability::kRequired ? "required" : "preferred",
      policy.group_failover_timeout, policy.group_auto_failover, policy.group_max_failovers);
}

// What outlives a process.
struct Machine {
  Dataset memory;
  Dataset disk;
  std::string known_group;

  Micros starts_at = 0;
  Micros frozen_until = 0;
  Micros disk_fails_until = 0;
  // When the last fault that touched it, or its way to the store, was over.
  Micros disturbed_until = 0;
};

struct Stage {
  Stage(Setup chosen, uint64_t seed, bool traced)
      : setup(std::move(chosen)), dice(seed), machines(setup.nodes.size()), is_traced(traced) {}

  template <class... Args>
  void say(std::string_view who, fmt::format_string<Args...> format, Args&&... args) {
    if (!is_traced) return;
    trace += fmt::format("{:6} ms  {:8} {}\n", now / kMillisecond, who,
                         fmt::format(format, std::forward<Args>(args)...));
  }

  Setup setup;
  Dice dice;
  Micros now = 0;
  History history;
  std::vector<Machine> machines;
  bool is_traced;
  std::string trace;
};

}  // namespace baton::simulation
