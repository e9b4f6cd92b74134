#include "integration/failover/pair.h"

namespace baton::test {

TEST_CASE("failover: nothing enters the stream while writes are paused") {
  Pair pair(kBaton, {"repl-ping-replica-period 1"});
  Server& primary = pair.primary;
  primary.must("DEBUG", "SET-ACTIVE-EXPIRE", 0);
  primary.must("SELECT", 1);
  primary.must("SET", "brief", 1, "PX", 1);
  pair.target.freeze();
  CHECK(pair.failover() == "OK");
  EVENTUALLY(pair.path.connections() == 1);
  primary.must("DEBUG", "SET-ACTIVE-EXPIRE", 1);
  const int64_t offset = primary.info_number("master_repl_offset");

  primary.let_run(2);
  CHECK(primary("GET", "brief") == nil());
  CHECK(primary("EXISTS", "brief") == 0);
  CHECK(primary("KEYS", "*") == list());
  // It has to answer at all, with only expired keys to choose from.
  CHECK(primary("RANDOMKEY") == nil());
  CHECK(primary("DBSIZE") == 1);
  CHECK(primary.info_number("master_repl_offset") == offset);

  pair.target.thaw();
  REQUIRE(pair.result() == "ok");
  EVENTUALLY(primary("DBSIZE") == 0);
  CHECK(pair.target.info_number("sync_full") == 0);
}

TEST_CASE("failover: WAIT during the pause does not spoil the handoff") {
  Pair pair(each_program());
  Client client(pair.primary);
  pair.path.hold(kToClient);
  client.must("SET", "k", 1);
  CHECK(pair.failover() == "OK");
  CHECK(client("WAIT", 2, 50).integer() < 2);
  pair.path.release();
  pair.check_handed_over();
}

TEST_CASE("failover: CLIENT UNPAUSE and CLIENT UNBLOCK do not lift its pause") {
  Pair pair;
  Client writer(pair.primary);
  const int64_t id = writer("CLIENT", "ID").integer();
  pair.stall_waiting();
  pair.send_held(writer, "SET", "k", "held");

  CHECK(pair.primary("CLIENT", "PAUSE", 1, "WRITE") == "OK");
  CHECK(pair.primary("CLIENT", "UNPAUSE") == "OK");
  CHECK(pair.primary("CLIENT", "UNBLOCK", id) == 0);
  CHECK(pair.primary("GET", "k") == "unseen");
  CHECK(writer.silent());
  pair.target.thaw();
  CHECK(writer.receive() == error("READONLY"));
}

TEST_CASE("failover: its end does not lift a CLIENT PAUSE") {
  Pair pair;
  pair.stall_waiting();
  pair.primary.must("CLIENT", "PAUSE", 1'000'000, "WRITE");
  pair.primary.must("FAILOVER", "ABORT");
  Client writer(pair.primary);
  pair.send_held(writer, "INCR", "n");
  pair.primary.must("CLIENT", "UNPAUSE");
  CHECK(writer.receive() == 1);
}

TEST_CASE("failover: it can run inside a CLIENT PAUSE") {
  Pair pair;
  pair.primary.must("CLIENT", "PAUSE", 1'000'000, "WRITE");
  CHECK(pair.failover() == "OK");
  CHECK(pair.result() == "ok");
  pair.primary.must("CLIENT", "UNPAUSE");
  pair.check_handed_over();
}

TEST_CASE("failover: an abandoned shutdown does not lift its pause") {
  Pair pair(kBaton, {"shutdown-timeout 1000"});
  pair.stall_waiting();
  Client admin(pair.primary);
  admin.send("SHUTDOWN");
  EVENTUALLY(pair.primary("SHUTDOWN", "ABORT") == "OK");
  CHECK(admin.receive() == error("ERR Errors trying to SHUTDOWN"));

  Client writer(pair.primary);
  pair.send_held(writer, "INCR", "n");
  pair.primary.must("FAILOVER", "ABORT");
  CHECK(writer.receive() == 1);
}

TEST_CASE("failover: a held write is dropped if its client has left") {
  Pair pair;
  pair.stall_waiting();
  Client writer(pair.primary);
  pair.send_held(writer, "INCR", "n");
  writer.close();
  EVENTUALLY(pair.primary.info_number("blocked_clients") == 0);
  pair.primary.must("FAILOVER", "ABORT");
  CHECK(pair.primary("INCR", "n") == 1);
}

TEST_CASE("failover: a command that replicates without writing is held too") {
  Pair pair;
  pair.stall_waiting();
  Client publisher(pair.primary);
  pair.send_held(publisher, "PUBLISH", "channel", "news");
  pair.primary.must("FAILOVER", "ABORT");
  CHECK(publisher.receive() == 0);
}

TEST_CASE("failover: a transaction that contains it is handed over whole") {
  Pair pair(each_program());
  Client client(pair.primary);
  for (const Words& command :
       {words("MULTI"), words("INCR", "n"), words("FAILOVER"), words("INCR", "n")}) {
    client.must(command);
  }
  CHECK(client("EXEC") == list(1, "OK", 2));
  pair.check_handed_over();
  CHECK(pair.target("GET", "n") == "2");
}

TEST_CASE("failover: a write pipelined behind FAILOVER is already held") {
  Pair pair;
  Client client(pair.primary);
  client.queue("INCR", "n");
  client.queue("FAILOVER");
  client.queue("INCR", "n");
  CHECK(client.receive() == 1);
  CHECK(client.receive() == "OK");
  CHECK(client.receive() == error("READONLY"));
  CHECK(pair.target("GET", "n") == "1");
}

}  // namespace baton::test
