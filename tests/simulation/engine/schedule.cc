#include "simulation/engine/schedule.h"

#include <array>
#include <vector>

#include "simulation/engine/world.h"

namespace baton::simulation {
namespace {

enum class Fault : uint8_t {
  kCrash,
  kWipe,
  kBlackout,
  kFreeze,
  kCut,
  kIsolate,
  kSplit,
  kSlow,
  kDropConnections,
  kFailDisk,
  kTroubleStore,
  kDoubtStore,
  kHandOff,
  kSetPolicy,
  kRemove,
  kForce,
};

// One member can be spared, so that a group from which it is removed can still recover.
size_t most_acks(size_t size) { return size <= 2 ? 1 : size - 2; }

GroupPolicy draw_policy(Dice& dice, size_t size) {
  return {.group_failover_timeout = GroupPolicy::kShortestTimeout * (dice.one_in(8) ? 2 : 1),
          .group_sync_replicas = dice.one_in(6) ? 0 : 1 + dice.below(most_acks(size)),
          .group_durability = dice.one_in(4) ? Durability::kPreferred : Durability::kRequired,
          .group_auto_failover = !dice.one_in(30),
          .group_max_failovers = dice.one_in(20) ? 1U : 0U,
          .group_disk_failure_period = GroupPolicy::kShortestTimeout};
}

Setup draw_setup(Dice& dice) {
  const auto size = dice.pick<size_t>({2, 2, 3, 3, 3, 3, 3, 4, 4, 5});
  Setup setup{.nodes = std::vector<Setup::Node>(size),
              .policy = draw_policy(dice, size),
              .persistence =
                  dice.pick({Persistence::kNone, Persistence::kSnapshots, Persistence::kSyncedLog}),
              .founder_brings_data = dice.one_in(4),
              .backlog = dice.pick({2, 1000, 1000}),
              .load_time = dice.pick({kTimeout / 20, kTimeout / 20, kTimeout / 2}),
              .write_odds = dice.pick<size_t>({1, 2, 4, 50})};
  const size_t zones = dice.pick<size_t>({1, 1, 2, 3});
  for (NodeIndex i = 0; i < size; ++i) {
    // The first two can always lead. The clocks are as far apart as the lease allows for.
    setup.nodes[i] = {.priority = dice.pick<int64_t>({100, 100, 10, i < 2 ? 100 : 0}),
                      .zone = std::to_string(dice.below(zones)),
                      .clock_rate = dice.pick({950, 1000, 1050}),
                      .may_found = !setup.founder_brings_data && dice.one_in(4)};
  }
  return setup;
}

// Each seed uses only some kinds of fault. Combinations that need many of one kind, or none of
// another, would otherwise almost never come up.
class Nemesis {
 public:
  Nemesis(World& world, Dice& dice) : world_(world), dice_(dice) {
    const size_t kinds = 2 + dice.below(5);
    while (kinds_.size() < kinds) {
      const auto kind = static_cast<Fault>(dice.below(static_cast<size_t>(Fault::kForce) + 1));
      if (kind < Fault::kRemove || dice.one_in(3)) kinds_.push_back(kind);
    }
    if (dice.one_in(2))
      kinds_.push_back(dice.pick({Fault::kCrash, Fault::kIsolate, Fault::kHandOff}));
    odds_ = dice.pick<size_t>({10, 20, 40});
  }

  // Most can go wrong while the record is changing, so that is when it strikes most.
  size_t run_for(Micros duration) {
    size_t faults = 0;
    const Stage& stage = world_.stage();
    for (const Micros end = stage.now + duration; stage.now < end; world_.turn()) {
      const auto& record = world_.store().record();
      const uint64_t version = record ? record->version : 0;
      const bool is_changing =
          std::exchange(version_, version) != version || world_.store().has_swaps_under_way();
      for (NodeIndex node = 0; node < world_.size(); ++node) {
        const Process* process = world_.process(node);
        if (process != nullptr && process->is_handing_off() && dice_.one_in(12))
          world_.abort_handoff(node);
      }
      if (!dice_.one_in(is_changing ? odds_ / 4 + 2 : odds_)) continue;
      strike(kinds_[dice_.below(kinds_.size())]);
      ++faults;
    }
    return faults;
  }

 private:
  NodeIndex any_node() { return dice_.below(world_.size()); }
  NodeIndex recorded_primary() {
    const auto& record = world_.store().record();
    return record ? index_of(record->primary) : 0;
  }
  Micros any_duration() {
    return dice_.between(0, dice_.pick({kTimeout / 10, 3 * kTimeout / 2, 4 * kTimeout}));
  }

  void strike(Fault fault) {
    const NodeIndex node = dice_.one_in(3) ? recorded_primary() : any_node();
    const NodeIndex other = any_node();
    const Micros duration = any_duration();
    switch (fault) {
      case Fault::kCrash: return world_.crash(node, duration);
      case Fault::kWipe: return world_.crash(node, duration, World::Disk::kWiped);
      case Fault::kBlackout:
        for (NodeIndex each = 0; each < world_.size(); ++each) {
          if (!dice_.one_in(4)) world_.crash(each, any_duration());
        }
        return;
      case Fault::kFreeze: return world_.freeze(node, duration);
      case Fault::kCut:
        return dice_.one_in(2) ? world_.cut(node, other, duration)
                               : world_.cut(other, node, duration);
      case Fault::kIsolate:
        if (dice_.one_in(2)) world_.trouble_store(node, Store::Trouble::kDown, duration);
        return world_.isolate(node, duration);
      case Fault::kSplit: return split(duration);
      case Fault::kSlow: return slow(node, duration);
      case Fault::kDropConnections: return world_.drop_connections(node);
      case Fault::kFailDisk: return world_.fail_disk(node, duration);
      case Fault::kTroubleStore:
        return trouble_store(node, static_cast<Store::Trouble>(dice_.below(5)), duration);
      case Fault::kDoubtStore: return trouble_store(node, Store::Trouble::kDoubtful, duration);
      case Fault::kHandOff: return world_.hand_off(recorded_primary(), other);
      case Fault::kSetPolicy: return world_.set_policy(node, draw_policy(dice_, world_.size()));
      case Fault::kRemove:
        if (!spare_) spare_ = other;
        if (world_.size() > 2) world_.remove(node, *spare_);
        return;
      case Fault::kForce: return world_.force_promotion(other);
    }
  }

  void split(Micros duration) {
    const size_t sides = dice_.below(size_t{1} << world_.size());
    const bool one_side_has_no_store = dice_.one_in(2);
    for (NodeIndex from = 0; from < world_.size(); ++from) {
      const size_t side = sides >> from & 1;
      if (one_side_has_no_store && side == 1)
        world_.trouble_store(from, Store::Trouble::kDown, duration);
      for (NodeIndex to = 0; to < world_.size(); ++to) {
        if (side != (sides >> to & 1)) world_.cut(from, to, duration);
      }
    }
  }

  void slow(NodeIndex node, Micros duration) {
    const Micros delay = dice_.pick({kTimeout / 4, kTimeout, 2 * kTimeout});
    for (NodeIndex other = 0; other < world_.size(); ++other) {
      if (!dice_.one_in(3)) world_.slow(node, other, delay, duration);
      if (!dice_.one_in(3)) world_.slow(other, node, delay, duration);
    }
  }

  void trouble_store(NodeIndex node, Store::Trouble trouble, Micros duration) {
    const bool for_all = dice_.one_in(2);
    for (NodeIndex each = 0; each < world_.size(); ++each) {
      if (for_all || each == node) world_.trouble_store(each, trouble, duration);
    }
  }

  World& world_;
  Dice& dice_;
  std::vector<Fault> kinds_;
  size_t odds_ = 0;
  uint64_t version_ = 0;
  std::optional<NodeIndex> spare_;
};

void introduce(Stage& stage) {
  constexpr std::array<std::string_view, 3> kPersistence = {"no data files", "snapshots",
                                                            "synced logs"};
  const Setup& setup = stage.setup;
  stage.say("setup", "{}, {}", describe(setup.policy),
            kPersistence[static_cast<size_t>(setup.persistence)]);
  for (NodeIndex i = 0; i < setup.nodes.size(); ++i) {
    const Setup::Node& node = setup.nodes[i];
    stage.say("setup", "{} has priority {}, zone {}, clock rate {}", id_of(i), node.priority,
              node.zone, node.clock_rate);
  }
}

}  // namespace

Outcome run_seed(uint64_t seed, bool traced) {
  Dice dice(~seed);
  World world(draw_setup(dice), seed, traced);
  introduce(world.stage());
  Outcome outcome;
  try {
    if (!dice.one_in(8)) world.run_until([&] { return world.is_stable(); });
    const Micros duration = dice.pick({8, 8, 24}) * kTimeout;
    outcome.tally.faults = Nemesis(world, dice).run_for(duration);
    world.recover();
  } catch (const Violation& violation) {
    outcome.violation = violation.what();
  }
  const auto& record = world.store().record();
  outcome.tally.terms = record ? record->terms.size() : 0;
  outcome.tally.writes_lost = world.checker().lost_writes();
  outcome.tally.writes_seen =
      outcome.tally.writes_lost +
      static_cast<size_t>(world.stage().history.offset(world.checker().seen()));
  outcome.trace = std::move(world.stage().trace);
  return outcome;
}

}  // namespace baton::simulation
