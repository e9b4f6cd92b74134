#include <optional>

#include "simulation/scenarios/scenario.h"

namespace baton::simulation {
namespace {

TEST_CASE("after a handoff all follow the new primary, and are eligible at once") {
  Scenario world(group_of(3));
  world.hand_off(kA, kC);
  REQUIRE(world.run_until([&] { return world.record().primary == "c"; }));
  REQUIRE(world.record().roster.eligible.contains("a"));
  world.recover();
  REQUIRE(world.primary() == kC);
  REQUIRE(world.record().failover_count == 0);
}

TEST_CASE("a primary whose swap is in doubt stays down after ABORT, until the store answers") {
  Scenario world(group_of(3));
  world.stop_writing();
  bool has_ended = false;
  group::Member& member = world.process(kA)->member();

  world.lose_store();
  member.hand_over("b", [&](const Result<>&) { has_ended = true; });
  world.run_for(kTimeout);
  member.abort_handover();
  world.run_for(5 * kTimeout);
  REQUIRE_FALSE(has_ended);

  const uint64_t version = world.record().version;
  world.regain_store(kA);
  REQUIRE(world.run_until([&] { return has_ended; }));
  REQUIRE(world.record().version == version + 1);
  REQUIRE(world.record().epoch == 1);
}

TEST_CASE("a handoff that a report has overtaken fails") {
  Scenario world(group_of(3));
  world.freeze(kA);
  REQUIRE(world.comes_to_lead(kB));

  group::Member& member = world.process(kA)->member();
  member.on_report(
      {.group_id = world.record().group_id, .from = "b", .to = "a", .record = world.record()}, 0);
  std::optional<Result<>> outcome;
  member.hand_over("b", [&](const Result<>& result) { outcome = result; });
  world.recover();
  REQUIRE(outcome.has_value());
  REQUIRE(outcome->message() == "a failover came first");
}

TEST_CASE("a primary whose disk keeps failing hands off") {
  Setup setup = group_of(3);
  setup.policy.group_disk_failure_period = 1000;
  Scenario world(setup);
  world.fail_disk(kA);
  world.fail_disk(kB);
  world.run_for(500 * kMillisecond);
  REQUIRE(world.primary() == kA);
  REQUIRE(world.comes_to_lead(kC));
  REQUIRE(world.checker().lost_writes() == 0);
}

}  // namespace
}  // namespace baton::simulation
