#include "integration/group/ledger.h"

namespace baton::test {

TEST_CASE("group: everything restarts, in every order, and the furthest data wins") {
  Group group(each_store(), 3, {"save 3600 1"});
  Ledger ledger;
  std::array<size_t, 3> order = {0, 1, 2};
  do {
    INFO("order ", order[0], order[1], order[2]);
    // One member's file is older than the others'.
    Server& primary = group.primary();
    Server& stale = group[&primary == &group[order[0]] ? order[1] : order[0]];
    stale.must("SAVE");
    ledger.write(primary);
    primary.must("SAVE");
    primary.kill();
    for (const size_t i : order) {
      if (group[i].running()) group[i].kill();
    }
    for (const size_t i : order) {
      group[i].start();
      if (i == order[0]) wait_blocked(group[i], "no quorum");
    }
    ledger.check(group.primary());
    group.wait_eligible(2);
    group.wait_stable();
  } while (std::ranges::next_permutation(order).found);
}

TEST_CASE("group: a node with data from elsewhere is not overwritten") {
  Group group(each_store(), 2);
  Server stranger;
  stranger.must("SET", "precious", 1);
  stranger.must("SAVE");
  stranger.must("CONFIG", "SET", "group-name", "orders", "group-store", group.store().location());
  for (int round = 0; round < 2; ++round) {
    wait_blocked(stranger, "not from the group's history");
    CHECK(stranger("GET", "precious") == "1");
    CHECK(group[0]("GROUP", "STATUS").field("members").size() == 2);
    stranger.restart({"group-name orders", "group-store " + group.store().location()});
  }
}

TEST_CASE("group: a running primary founds one, and its replicas join without a full sync") {
  const GroupStore store(each_store());
  Server primary;
  Server replica;
  Ledger ledger;
  ledger.write(primary);
  replicate(replica, primary);
  for (Server* node : {&replica, &primary}) {
    node->must("CONFIG", "SET", "group-name", "orders");
    node->must("CONFIG", "SET", "group-store", store.location());
  }
  EVENTUALLY(primary.info("group_eligible_replicas") == "1");
  ledger.check(primary);
  CHECK(primary.info("sync_full") == "1");
  CHECK(primary("CONFIG", "SET", "group-name", "other") == containing("fixed once"));
  CHECK(replica("REPLICAOF", "NO", "ONE") == containing("refused in a group"));
}

TEST_CASE("group: two nodes cannot be the same member by sharing a directory") {
  Group group(StoreKind::kFile, 2);
  Server twin({"dir " + group[1].dir().path()});
  CHECK(twin("CONFIG", "SET", "group-name", "orders", "group-store", group.store().location()) ==
        containing("group-member.json"));
  CHECK(twin.info("group_enabled") == "0");
}

TEST_CASE("group: a member is known by its id, wherever it comes back") {
  Group group(each_store(), 3);
  const std::string id = group[2].info("group_member_id");
  const std::string state = read_file(group[2].dir() / "group-member.json");
  group[2].stop();
  const TempDir moved;
  write_file(moved / "group-member.json", state);
  Server& again = group.add({"dir " + moved.path()});
  CHECK(again.info("group_member_id") == id);
  group.wait_stable();
  CHECK(group[0]("GROUP", "STATUS").field("members").size() == 3);
  again.stop();
}

}  // namespace baton::test
