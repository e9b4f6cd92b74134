#include <csignal>

#include "integration/forwarding/trio.h"

namespace baton::test {
namespace {

// Reads the replies to INCRs until the connection ends.
int64_t count_replies(Client& client) {
  for (int64_t count = 0;; ++count) {
    try {
      const Response reply = client.receive();
      REQUIRE(reply == count + 1);
    } catch (const Disconnected&) {
      return count;
    }
  }
}

}  // namespace

TEST_CASE("shutdown: with FAILOVER the best replica takes over, and every reply is true") {
  Trio trio({"shutdown-on-sigterm failover", "shutdown-on-sigint nosave failover"});
  trio.c.must("CONFIG", "SET", "replica-priority", 10);
  trio.a.must("SET", "n", 0);
  wait_in_sync(trio.c, trio.a);
  Client writer(trio.a);
  Client popper(trio.a);
  popper.send("BLPOP", "jobs", 0);
  EVENTUALLY(trio.a.info("blocked_clients") == "1");
  for (int i = 0; i < 5000; ++i) writer.queue("INCR", "n");
  writer.write("");

  Client admin(trio.a);
  SUBCASE("by command") { admin.send("SHUTDOWN", "FAILOVER"); }
  SUBCASE("by SIGTERM") { trio.a.signal(SIGTERM); }
  SUBCASE("by SIGINT") { trio.a.signal(SIGINT); }
  const int64_t acknowledged = count_replies(writer);
  CHECK(popper.closed());
  CHECK(trio.a.wait_for_exit() == 0);
  CHECK(trio.c.info("role") == "master");
  CHECK(trio.c("INCRBY", "n", 0) == acknowledged);
}

TEST_CASE("shutdown: clients that are forwarded to it move on without an error") {
  Trio trio;
  trio.c.must("CONFIG", "SET", "replica-priority", 0);
  Client client(trio.c);
  Client popper(trio.c);
  CHECK(client("INCR", "n") == 1);
  popper.send("BLPOP", "jobs", 0);
  EVENTUALLY(trio.a.info("blocked_clients") == "1");
  Client admin(trio.a);
  admin.send("SHUTDOWN", "FAILOVER");
  CHECK(trio.a.wait_for_exit() == 0);
  CHECK(client("INCR", "n") == 2);
  client.must("RPUSH", "jobs", "one");
  CHECK(popper.receive() == list("jobs", "one"));
}

TEST_CASE("shutdown: with no fit replica it exits as usual, and says why") {
  Server primary({"shutdown-on-sigterm failover", "shutdown-timeout 1"});
  Server replica;
  std::string reason;
  SUBCASE("none") { reason = "without a handoff"; }
  SUBCASE("a frozen one") {
    replicate(replica, primary);
    replica.freeze();
    reason = "rolled back (timeout)";
  }
  primary.stop();
  replica.thaw();
  CHECK(primary.logged(reason));
}

TEST_CASE("shutdown: it waits for a FAILOVER that is running") {
  Trio trio(Words{});
  trio.b.freeze();
  trio.a.must("FAILOVER", "TO", "127.0.0.1", trio.b.port());
  trio.a.signal(SIGTERM);
  EVENTUALLY(trio.a.logged("SIGTERM"));
  CHECK(trio.a.info("master_failover_state") == "waiting-for-sync");
  trio.b.thaw();
  CHECK(trio.a.wait_for_exit() == 0);
  CHECK(trio.b.info("role") == "master");
}

TEST_CASE("shutdown: ABORT calls off the handoff that it began") {
  Server primary({"shutdown-timeout 600"});
  Server replica;
  replicate(replica, primary);
  replica.freeze();
  primary.must("SET", "k", 1);
  Client admin(primary);
  admin.send("SHUTDOWN", "FAILOVER");
  wait_for_failover_state(primary, "waiting-for-sync");
  primary.must("SHUTDOWN", "ABORT");
  CHECK(primary.info("last_failover_result") == "aborted");
  CHECK(primary("SET", "k", 2) == "OK");
  replica.thaw();
}

}  // namespace baton::test
