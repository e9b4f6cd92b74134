#include "integration/group/ledger.h"

namespace baton::test {

TEST_CASE("group: after kill -9 of the primary no acknowledged write is lost, and it rejoins") {
  Group group(each_store(), 3);
  Ledger ledger;
  for (int round = 1; round <= 2; ++round) {
    Server& old = group.primary();
    ledger.write_through(old, [&] { old.kill(); });
    ledger.check(group.primary());
    old.start();
    group.wait_stable();
    group.wait_eligible(2);
    CHECK(old.info("master_port") == std::to_string(group.primary().port()));
    CHECK(old.info_number("group_failover_count") == round);
    EVENTUALLY(digest(old) == digest(group.primary()));
  }
  CHECK(!has_event(group[0], "promoted", "possible loss"));
}

TEST_CASE("group: a primary that froze acknowledges nothing and serves nothing stale on thawing") {
  Group group(each_store(), 3);
  Ledger ledger;
  ledger.write(group[0]);
  Client writer(group[0]);
  Client reader(group[0]);
  writer.must("SET", "k", "old");
  reader.must("GET", "k");
  group[0].freeze();
  EVENTUALLY((group[1].info("role") == "master" || group[2].info("role") == "master"));
  Server& successor = group[1].info("role") == "master" ? group[1] : group[2];
  EVENTUALLY(successor("SET", "k", "new") == "OK");

  writer.send("SET", "k", "lost");
  reader.send("GET", "k");
  group[0].thaw();
  for (Client* client : {&writer, &reader}) {
    try {
      const Response reply = client->receive();
      CHECK(reply.is_error());
    } catch (const Disconnected&) {
      continue;
    }
  }
  group.wait_stable();
  ledger.check(successor);
  EVENTUALLY(group[0]("GET", "k") == "new");
}

TEST_CASE("group: a primary that restarts empty at once erases nothing") {
  Group group(each_store(), 3, {"group-failover-timeout 60000"});
  Server outsider;
  Ledger ledger;
  ledger.write(group[0]);
  replicate(outsider, group[0]);
  group[0].kill();
  group[0].start();
  // Long before the timeout, since the primary itself says that it has gone.
  CHECK(&group.primary() != &group[0]);
  ledger.check(group.primary());
  EVENTUALLY(digest(group[0]) == digest(group.primary()));
  CHECK(outsider("EXISTS", "ledger") == 1);
}

TEST_CASE("group: a primary that restarts empty feeds no replica while a failover must wait") {
  Group group(StoreKind::kFile, 3, {"group-failover-timeout 60000"});
  Ledger ledger;
  ledger.write(group[0]);
  EVENTUALLY(digest(group[1]) == digest(group[0]));
  const auto before = digest(group[1]);
  // A new epoch would end the replica's link before it has asked.
  group.store().set_stalled(true);
  group[1].freeze();
  group[2].freeze();
  group[0].kill();
  group[0].start();
  EVENTUALLY(group[0].info("group_epoch") == "1");

  // It still takes that node for its primary, and asks it for the stream.
  group[1].thaw();
  EVENTUALLY(group[1].logged("it answered PSYNC with: ERR this node has restarted"));
  CHECK(digest(group[1]) == before);

  group.store().set_stalled(false);
  group[2].thaw();
  ledger.check(group.primary());
  CHECK(group[0].info_number("sync_full") == 0);
}

TEST_CASE("group: the replica that lacks acknowledged writes is not the one promoted") {
  Group group(each_store(), 3, {"group-failover-timeout 2000"});
  group[1].must("CONFIG", "SET", "replica-priority", 1);
  group[1].must("CLIENT", "PAUSE", 30000, "WRITE");
  Ledger ledger;
  ledger.write(group[0]);
  group[0].kill();
  CHECK(&group.primary() == &group[2]);
  group[1].must("CLIENT", "UNPAUSE");
  ledger.check(group[2]);
}

TEST_CASE("group: a replica of priority 0 is never promoted, and the other catches up from it") {
  Group group(each_store(), 3, {"group-failover-timeout 2000"});
  group[2].must("CONFIG", "SET", "replica-priority", 0);
  group[1].must("CLIENT", "PAUSE", 30000, "WRITE");
  Ledger ledger;
  ledger.write(group[0]);
  group[0].kill();
  EVENTUALLY(group[1].info_number("master_port") == group[2].port());
  group[1].must("CLIENT", "UNPAUSE");
  CHECK(&group.primary() == &group[1]);
  ledger.check(group[1]);
}

TEST_CASE("group: the others finish a failover whose candidate is killed between the phases") {
  Group group(each_store(), 5, {"group-sync-replicas 2", "group-failover-timeout 2000"});
  Ledger ledger;
  ledger.write(group[0]);
  group[0].kill();
  // The second phase has to wait for the old lease to end, which leaves time for the kill.
  Client forcer(group[1]);
  forcer.send("GROUP", "PROMOTE", "FORCE");
  EVENTUALLY(group[2].info("group_epoch") == "2");
  group[1].kill();
  REQUIRE(!has_event(group[2], "forced"));
  ledger.check(group.primary());
}

}  // namespace baton::test
