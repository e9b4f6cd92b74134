#include "support/test.h"

// A replica that could not apply a command may hold other data than its primary.
namespace baton::test {
namespace {

// The replica must have only one database.
void make_diverge(Server& replica, Server& primary) {
  Client client(primary);
  client.must("SELECT", 1);
  client.must("SET", "elsewhere", 1);
  REQUIRE(client("WAIT", primary.info_number("connected_slaves"), 0).integer() > 0);
  REQUIRE(replica.info("replica_diverged") == "1");
}

}  // namespace

TEST_CASE("divergence: the replica says so, and refuses to take over") {
  Server primary(each_program());
  Server replica({"databases 1"});
  replicate(replica, primary);
  make_diverge(replica, primary);
  CHECK(replica.info_number("replica_apply_errors") == 1);
  CHECK(contains(replica.info("replica_apply_error"), "DB index is out of range"));
  CHECK(replica.logged("Could not apply a command from the primary"));

  CHECK(primary("FAILOVER", "TO", "127.0.0.1", replica.port()) == "OK");
  wait_for_failover_state(primary, "no-failover");
  CHECK(primary.logged("this replica could not apply a command"));
  CHECK(primary.info("role") == "master");
  CHECK(replica.info("role") == "slave");
  CHECK(primary("SET", "after", 1) == "OK");
}

TEST_CASE("divergence: a handoff with no target named passes the replica over") {
  Server primary;
  Server diverged({"databases 1", "replica-priority 1"});
  replicate(diverged, primary);
  make_diverge(diverged, primary);
  CHECK(primary("FAILOVER") == containing("could not apply a command"));

  Server sound;
  replicate(sound, primary);
  Client operator_client(primary);
  operator_client.send("SHUTDOWN", "FAILOVER");
  CHECK(primary.wait_for_exit() == 0);
  CHECK(sound.info("role") == "master");
  CHECK(diverged.info("role") == "slave");
}

}  // namespace baton::test
