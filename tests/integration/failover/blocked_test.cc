#include "integration/failover/pair.h"

// Clients that are blocked, or are in the middle of a transaction, when a handoff comes.
namespace baton::test {

TEST_CASE("failover: a rollback leaves blocked clients waiting, even after the step down") {
  Pair pair;
  Client popper(pair.primary);
  Client reader(pair.primary);
  pair.send_held(popper, "BLPOP", "list", 0);
  pair.send_held(reader, "XREAD", "BLOCK", 0, "STREAMS", "stream", "$");

  pair.stall_in_progress();
  REQUIRE(pair.primary.info("role") == "slave");
  CHECK(pair.primary("FAILOVER", "ABORT") == "OK");
  pair.check_rolled_back("aborted");

  pair.primary.must("RPUSH", "list", "job");
  pair.primary.must("XADD", "stream", "1-1", "f", "v");
  CHECK(popper.receive() == list("list", "job"));
  CHECK(reader.receive()[0][0] == "stream");
}

TEST_CASE("failover: blocked clients stay until it commits, and are then sent away") {
  Pair pair(each_program());
  Client ordinary(pair.primary);
  Client redirected(pair.primary);
  Client local_reader(pair.primary);
  redirected.must("CLIENT", "CAPA", "REDIRECT");
  local_reader.must("CLIENT", "CAPA", "REDIRECT");
  local_reader.must("READONLY");
  pair.send_held(ordinary, "BLPOP", "list", 0);
  pair.send_held(redirected, "BZPOPMIN", "ranks", 0);
  pair.send_held(local_reader, "XREAD", "BLOCK", 0, "STREAMS", "stream", "$");

  pair.stall_in_progress();
  CHECK(pair.primary.info_number("blocked_clients") == 3);
  CHECK(ordinary.silent());
  CHECK(redirected.silent());
  pair.path.release();
  pair.check_handed_over();

  CHECK(ordinary.receive() == error("UNBLOCKED"));
  CHECK(ordinary.closed());
  CHECK(redirected.receive() == error(fmt::format("REDIRECT 127.0.0.1:{}", pair.path.port())));
  pair.target.must("XADD", "stream", "1-1", "f", "v");
  CHECK(local_reader.receive()[0][0] == "stream");
}

TEST_CASE("failover: an element that arrives with it is popped by nobody, and moves over") {
  Pair pair;
  Client popper(pair.primary);
  pair.send_held(popper, "BLPOP", "list", 0);
  pair.primary.must("MULTI");
  pair.primary.must("RPUSH", "list", "job");
  pair.primary.must("FAILOVER");
  CHECK(pair.primary("EXEC") == list(1, "OK"));
  pair.check_handed_over();
  CHECK(popper.receive() == error("UNBLOCKED"));
  CHECK(pair.target("LRANGE", "list", 0, -1) == list("job"));
}

TEST_CASE("failover: a blocked client's timeout runs on during the pause") {
  Pair pair;
  Client reader(pair.primary);
  pair.stall_waiting();
  CHECK(reader("XREAD", "BLOCK", 10, "STREAMS", "stream", "$") == nil());
  CHECK(pair.state() == "waiting-for-sync");
  pair.target.thaw();
  pair.check_handed_over();
}

TEST_CASE("failover: an open transaction runs after a rollback, and not at all after a commit") {
  Pair pair;
  Client client(pair.primary);
  client.must("WATCH", "n");
  client.must("MULTI");
  client.must("INCR", "n");
  pair.stall_waiting();
  pair.send_held(client, "EXEC");

  SUBCASE("rollback") {
    CHECK(pair.primary("FAILOVER", "ABORT") == "OK");
    CHECK(client.receive() == list(1));
    pair.target.thaw();
  }
  SUBCASE("commit") {
    pair.target.thaw();
    CHECK(client.receive() == error("EXECABORT Transaction discarded because of: READONLY"));
    pair.check_handed_over();
    CHECK(pair.target("EXISTS", "n") == 0);
  }
}

}  // namespace baton::test
