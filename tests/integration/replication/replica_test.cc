#include "support/test.h"

namespace baton::test {

TEST_CASE("replica: relative deadlines arrive as absolute ones") {
  Server primary;
  Server replica(each_program());
  replicate(replica, primary);
  replica.freeze();
  primary.must("SET", "a", 1, "EX", 1000);
  primary.must("SETEX", "b", 1000, 1);
  primary.must("MSET", "c", 1, "d", 1);
  primary.must("EXPIRE", "c", 1000);
  primary.must("GETEX", "d", "PX", 1'000'000);
  EVENTUALLY(primary("PTTL", "d").integer() < 999'990);
  replica.thaw();
  wait_in_sync(replica, primary);
  for (const char* key : {"a", "b", "c", "d"}) {
    CHECK(replica("PEXPIRETIME", key) == primary("PEXPIRETIME", key));
  }
}

TEST_CASE("replica: an expired key is hidden, but only the primary removes it") {
  Server primary;
  Server replica;
  replicate(replica, primary);
  primary.must("DEBUG", "SET-ACTIVE-EXPIRE", 0);
  primary.must("SET", "k", 1, "PX", 20);
  wait_in_sync(replica, primary);
  EVENTUALLY(replica("GET", "k") == nil());
  CHECK(replica("DBSIZE") == 1);
  primary.must("DEBUG", "SET-ACTIVE-EXPIRE", 1);
  EVENTUALLY(replica("DBSIZE") == 0);
}

TEST_CASE("replica: local writes are allowed on request, and go no further") {
  Server primary;
  Server replica({"replica-read-only no"});
  Server below;
  replicate(replica, primary);
  replicate(below, replica);
  CHECK(replica("SET", "local", 1) == "OK");
  primary.must("SET", "shared", 1);
  EVENTUALLY(below("GET", "shared") == "1");
  CHECK(below("GET", "local") == nil());
}

TEST_CASE("replica: stale data is served unless that is turned off") {
  Server primary;
  Server replica(each_program());
  primary.must("SET", "k", 1);
  replicate(replica, primary);
  primary.kill();
  EVENTUALLY(replica.info("master_link_status") == "down");
  CHECK(replica("GET", "k") == "1");
  CHECK(RawClient(replica)("PSYNC", "?", -1) == error("NOMASTERLINK"));
  replica.must("CONFIG", "SET", "replica-serve-stale-data", "no");
  CHECK(replica("GET", "k") == error("MASTERDOWN Link with MASTER is down"));
  CHECK(replica("REPLICAOF", "NO", "ONE") == "OK");
  CHECK(replica("INCR", "k") == 2);
}

TEST_CASE("WAIT: counts the replicas that have the client's writes") {
  Server primary;
  Server quick(each_program());
  Server slow;
  replicate(quick, primary);
  replicate(slow, primary);
  Client client(primary);
  slow.freeze();
  client.must("SET", "k", 1);
  CHECK(client("WAIT", 1, 0) == 1);
  CHECK(quick("GET", "k") == "1");
  CHECK(client("WAIT", 2, 50) == 1);

  client.send("WAIT", 2, 0);
  client.send("PING");
  EVENTUALLY(primary.info_number("blocked_clients") == 1);
  slow.thaw();
  CHECK(client.receive() == 2);
  CHECK(client.receive() == "PONG");
}

TEST_CASE("WAIT: bad uses are refused") {
  Server primary;
  Server server(each_program());
  CHECK(server("WAIT", 0, 0) == 0);
  CHECK(server("WAIT", 1, -1) == error("ERR timeout is negative"));
  CHECK(server("WAIT", "x", 1) == error("ERR value is not an integer or out of range"));
  replicate(server, primary);
  CHECK(server("WAIT", 0, 0) == error("ERR WAIT cannot be used with replica instances."));
}

TEST_CASE("min-replicas: writes need enough replicas that answer") {
  Server primary({"min-replicas-to-write 1", "min-replicas-max-lag 2"});
  Server replica;
  const Expected refusal = error("NOREPLICAS Not enough good replicas to write.");
  CHECK(primary("SET", "k", 1) == refusal);
  CHECK(primary("GET", "k") == nil());

  replicate(replica, primary);
  EVENTUALLY(primary("SET", "k", 1) == "OK");
  replica.freeze();
  EVENTUALLY(primary.info_number("min_slaves_good_slaves") == 0);
  CHECK(primary("SET", "k", 2) == refusal);
  replica.thaw();
  EVENTUALLY(primary("SET", "k", 3) == "OK");
}

}  // namespace baton::test
