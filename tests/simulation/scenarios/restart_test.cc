#include <algorithm>
#include <array>

#include "simulation/scenarios/scenario.h"

namespace baton::simulation {
namespace {

TEST_CASE("a primary that restarts empty gives nothing to replicas that still follow it") {
  Scenario world(group_of(3));
  const group::Ticket ticket = world.process(kB)->member().ticket_for(world.process(kB)->role());
  REQUIRE(world.process(kA)->member().admit(ticket));

  world.trouble_store(kB, Store::Trouble::kDown);
  world.trouble_store(kC, Store::Trouble::kDown);
  world.crash(kA, 0);
  REQUIRE(world.run_until(
      [&] { return world.process(kA) != nullptr && world.process(kA)->role().epoch == 1; }));
  REQUIRE(world.process(kA)->member().admit(ticket).message() == "this node has restarted");
  world.recover();
  REQUIRE(world.checker().lost_writes() == 0);
}

TEST_CASE("a replica that restarted does not count towards the quorum") {
  Scenario world(group_of(3));
  world.cut(kA, kC);
  world.run_for(kTimeout / 2);
  world.freeze(kA);
  world.crash(kB, 0);
  world.run_for(5 * kTimeout);
  REQUIRE(world.says(kC, "no quorum: 1 of the 2"));
  world.recover();
  REQUIRE(world.checker().lost_writes() == 0);
}

TEST_CASE("members that restart behind wait a timeout for one that is not eligible") {
  Setup setup = group_of(3);
  setup.nodes[kB].zone = "west";
  setup.persistence = Persistence::kSnapshots;
  Scenario world(setup);
  REQUIRE(world.eligible() == "b");
  const Dataset old = world.stage().machines[kA].memory;
  world.run_for(kTimeout);
  world.stop_writing();

  world.freeze(kC, kTimeout * 3 / 4);
  for (const NodeIndex node : {kA, kB}) {
    world.stage().machines[node].disk = old;
    world.crash(node, 0);
  }
  REQUIRE(world.comes_to_lead(kC));
  REQUIRE(world.checker().lost_writes() == 0);
}

TEST_CASE("what a founder brought wins over members that are empty") {
  Setup setup = group_of(3);
  setup.founder_brings_data = true;
  setup.nodes[kB].priority = 1;
  setup.write_odds = 0;
  Scenario world(setup);
  for (const NodeIndex node : {kA, kB, kC}) world.crash(node, 0);
  REQUIRE(world.comes_to_lead(kA));
  REQUIRE(world.data(kA) == History::kBrought);
}

TEST_CASE("a node with data of its own is not overwritten, though neither had a stream") {
  World world(group_of(3));
  const Write own = world.stage().machines[kC].disk.head =
      world.stage().history.add(History::kNothing);
  world.run_for(5 * kTimeout);
  REQUIRE(world.primary() == kA);
  REQUIRE(world.stage().machines[kC].memory.head == own);
  REQUIRE(
      world.process(kC)->member().status().obstacle.starts_with("this node's data is not from"));
}

TEST_CASE("with synced logs all can restart, in any order") {
  Setup setup = group_of(3);
  setup.persistence = Persistence::kSyncedLog;
  std::array<NodeIndex, 3> order = {kA, kB, kC};
  do {
    Scenario world(setup);
    for (const NodeIndex node : order) world.crash(node);
    for (const NodeIndex node : order) {
      world.start(node);
      world.run_for(3 * kTimeout);
    }
    world.recover();
    REQUIRE(world.checker().lost_writes() == 0);
  } while (std::ranges::next_permutation(order).found);
}

}  // namespace
}  // namespace baton::simulation
