#include <array>

#include "simulation/engine/schedule.h"
#include "simulation/scenarios/scenario.h"

namespace baton::simulation {
namespace {

using State = group::Status::State;

TEST_CASE("a seed replays exactly, traced or not") {
  const Outcome first = run_seed(7, true);
  CHECK(first.trace.find("leads in epoch 1") != std::string::npos);
  CHECK(run_seed(7, true).trace == first.trace);
  CHECK(run_seed(7, false).tally.writes_seen == first.tally.writes_seen);
  CHECK(run_seed(8, true).trace != first.trace);
}

TEST_CASE("each row of the quorum table decides as it says") {
  struct Row {
    size_t eligible, acks, survivors;
    bool promotes;
  };
  for (const Row& row : std::to_array<Row>({{2, 1, 2, true},
                                            {2, 1, 1, false},
                                            {4, 2, 3, true},
                                            {4, 2, 2, false},
                                            {1, 1, 1, true}})) {
    CAPTURE(row.eligible);
    CAPTURE(row.survivors);
    Scenario world(group_of(row.eligible + 1, row.acks));
    world.crash(kA);
    for (NodeIndex node = row.survivors + 1; node < world.size(); ++node) world.crash(node);
    world.run_for(4 * kTimeout);
    REQUIRE((world.record().primary != "a") == row.promotes);
    REQUIRE(world.says(kB, "no quorum") == !row.promotes);
    world.recover();
    REQUIRE(world.checker().lost_writes() == 0);
  }
}

TEST_CASE("one replica with a bad link disturbs nothing") {
  Scenario world(group_of(3));
  world.cut(kA, kC);
  REQUIRE_FALSE(world.run_until([&] { return world.primary() != kA; }, 10 * kTimeout));
  REQUIRE(world.eligible() == "b");
}

TEST_CASE("a frozen primary has lost its lease before another leads") {
  Scenario world(group_of(3));
  world.freeze(kA);
  REQUIRE(world.comes_to_lead(kB));
  REQUIRE_FALSE(world.process(kA)->has_authority());
  world.recover();
  REQUIRE(world.checker().lost_writes() == 0);
}

TEST_CASE("a whole zone can fail") {
  Setup setup = group_of(4);
  setup.nodes[kC].zone = setup.nodes[kD].zone = "west";
  Scenario world(setup);
  REQUIRE(world.eligible() == "cd");
  world.crash(kA);
  world.crash(kB);
  REQUIRE(world.finds_a_primary());
  REQUIRE(world.checker().lost_writes() == 0);
}

TEST_CASE("a candidate finishes a long full sync from a replica that may not lead") {
  Setup setup = group_of(3);
  setup.nodes[kC].priority = 0;
  setup.backlog = 2;
  setup.load_time = 4 * kTimeout;
  Scenario world(setup);
  world.cut(kA, kB);
  world.run_for(kTimeout / 2);
  world.crash(kA);
  REQUIRE(world.run_until([&] { return world.says(kC, "waiting for b:1 to catch up"); }));
  REQUIRE(world.comes_to_lead(kB));
  REQUIRE(world.checker().lost_writes() == 0);
}

TEST_CASE("a candidate catches up from a member that was removed while eligible") {
  Scenario world(group_of(3));
  world.cut(kA, kB);
  world.run_for(kTimeout / 2);
  world.crash(kA);
  world.remove(kB, kC);
  REQUIRE(world.run_until([&] { return world.record().primary == "b"; }));
  REQUIRE(world.record().was_removed("c"));
  REQUIRE(world.checker().lost_writes() == 0);
}

TEST_CASE("removing a member ends its forced promotion") {
  Scenario world(group_of(3));
  world.crash(kA);
  world.force_promotion(kC);
  REQUIRE(world.run_until([&] { return world.record().forced == "c"; }));
  world.remove(kB, kC);
  REQUIRE(world.run_until([&] { return world.record().primary == "b"; }));
}

TEST_CASE("an asynchronous failover is recorded as a possible loss") {
  Scenario world(group_of(3, 0));
  world.trouble_store(kA, Store::Trouble::kDown);
  world.isolate(kA);
  REQUIRE(world.run_until([&] { return world.record().primary != "a"; }));
  REQUIRE(world.checker().lost_writes() > 0);
  REQUIRE(world.record().events.back().detail.ends_with("with possible loss"));
}

TEST_CASE("an asynchronous reply that waits for the disk does not outlast the lease") {
  Setup setup = group_of(2, 0);
  setup.persistence = Persistence::kSyncedLog;
  Scenario world(setup);
  world.trouble_store(kA, Store::Trouble::kDown);
  world.isolate(kA);
  world.fail_disk(kA, 3 * kTimeout);
  REQUIRE(world.comes_to_lead(kB));
  world.run_for(3 * kTimeout);
  REQUIRE(world.stage().machines[kA].disk.head == world.data(kA));
  REQUIRE_FALSE(world.stage().history.contains(world.checker().seen(), world.data(kA)));
}

TEST_CASE("without its record a group keeps serving, and changes no role") {
  using enum Store::Trouble;
  for (const Store::Trouble trouble : {kDown, kMissing, kDamaged, kForeign}) {
    Scenario world(group_of(3));
    world.lose_store(trouble);
    const Write seen = world.checker().seen();
    world.run_for(5 * kTimeout);
    REQUIRE(world.checker().seen() > seen);
    REQUIRE(world.status(kA).store != group::StoreState::kOk);

    world.crash(kA);
    world.run_for(5 * kTimeout);
    REQUIRE(world.status(kB).state == State::kBlocked);
    REQUIRE(world.says(kB, "the group's store is"));
    REQUIRE(world.process(kB)->role().epoch == 1);
    world.recover();
  }
}

TEST_CASE("a member has room for only so many edits") {
  Scenario world(group_of(3));
  group::Member& member = world.process(kB)->member();
  size_t waiting = 0;
  for (; member.has_room_for_edit() && waiting < 1000; ++waiting) {
    member.edit([](group::Record&, UnixMs) { return Result<>(); },
                [&](const Result<>&) { --waiting; });
  }
  REQUIRE(waiting == 64);
  REQUIRE(world.run_until([&] { return waiting == 0; }));
  REQUIRE(member.has_room_for_edit());
}

}  // namespace
}  // namespace baton::simulation
