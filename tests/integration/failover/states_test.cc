#include "integration/failover/pair.h"

namespace baton::test {

TEST_CASE("failover: redis-cli moves the role, and INFO tells the outcome") {
  Pair pair(each_program());
  CHECK(pair.result() == "none");
  CHECK(pair.primary.info_number("failovers_completed") == 0);
  CHECK(pair.primary.info_number("last_failover_pause_us") == 0);
  const std::string old_id = pair.primary.info("master_replid");

  const Micros start = monotonic_now();
  CHECK(pair.primary.cli("failover", "to", "127.0.0.1", pair.path.port()) == "OK");
  pair.check_handed_over();
  CHECK(pair.primary.info_number("failovers_completed") == 1);
  CHECK(pair.primary.info_number("last_failover_pause_us") > 0);
  CHECK(pair.primary.info_number("last_failover_pause_us") < monotonic_now() - start);
  CHECK(pair.target.info("master_replid2") == old_id);
  CHECK(pair.target("GET", "k") == "before");
}

TEST_CASE("failover: waiting-for-sync holds writes and serves reads") {
  Pair pair(each_program());
  pair.stall_waiting();
  CHECK(pair.state() == "waiting-for-sync");
  CHECK(pair.primary.info("role") == "master");
  Client writer(pair.primary);
  pair.send_held(writer, "SET", "k", "held");
  writer.send("GET", "k");
  CHECK(pair.primary("GET", "k") == "unseen");

  pair.target.thaw();
  CHECK(writer.receive() == error("READONLY"));
  CHECK(writer.receive() == "unseen");
  pair.check_handed_over();
  CHECK(pair.target("GET", "k") == "unseen");
}

TEST_CASE("failover: the old primary steps down, with its data, before the target steps up") {
  Pair pair(each_program());
  pair.stall_in_progress();
  CHECK(pair.state() == "failover-in-progress");
  CHECK(pair.primary.info("role") == "slave");
  CHECK(pair.target.info("role") == "slave");
  CHECK(pair.primary("GET", "k") == "before");
  CHECK(RawClient(pair.primary)("PSYNC", "?", -1) ==
        error("NOMASTERLINK Can't SYNC while failing over"));
  pair.path.release();
  pair.check_handed_over();
}

TEST_CASE("failover: TIMEOUT rolls back, and held writes then run") {
  Pair pair;
  const std::string id = pair.primary.info("master_replid");
  pair.stall_waiting("TIMEOUT", 100);
  CHECK(Client(pair.primary)("INCR", "n") == 1);
  pair.check_rolled_back("timeout");
  CHECK(pair.primary.info_number("last_failover_pause_us") >= 99 * kMillisecond);
  CHECK(pair.primary.info("master_replid") == id);

  pair.target.thaw();
  wait_in_sync(pair.target, pair.primary);
  CHECK(digest(pair.target) == digest(pair.primary));
}

TEST_CASE("failover: without TIMEOUT, or with the largest, the wait goes on") {
  Pair pair;
  SUBCASE("none") { pair.stall_waiting(); }
  SUBCASE("largest") { pair.stall_waiting("TIMEOUT", INT64_MAX); }
  pair.primary.let_run(1);
  CHECK(pair.state() == "waiting-for-sync");
  pair.target.thaw();
  pair.check_handed_over();
}

TEST_CASE("failover: TIMEOUT does not bound failover-in-progress") {
  Pair pair;
  pair.stall_in_progress("TIMEOUT", 2000);
  pair.primary.let_run(2);
  CHECK(pair.state() == "failover-in-progress");
  pair.path.release();
  pair.check_handed_over();
}

TEST_CASE("failover: FORCE steps down at the timeout, though the target is frozen") {
  Pair pair(each_program());
  pair.stall_waiting("FORCE", "TIMEOUT", 50);
  EVENTUALLY(pair.state() == "failover-in-progress");
  CHECK(pair.primary.info("role") == "slave");

  pair.target.thaw();
  CHECK(pair.result() == "ok");
  wait_in_sync(pair.primary, pair.target);
  CHECK(digest(pair.primary) == digest(pair.target));
}

TEST_CASE("failover: FORCE gives up the writes that the target never got") {
  Server primary;
  Server target(each_program());
  Relay stream(primary.port());
  primary.must("SET", "k", "shared");
  replicate(target, primary, stream.port());
  stream.hold(kToClient);
  primary.must("SET", "k", "lost");

  CHECK(primary("FAILOVER", "TO", "127.0.0.1", target.port(), "FORCE", "TIMEOUT", 50) == "OK");
  wait_in_sync(primary, target);
  CHECK(primary.info("last_failover_result") == "ok");
  CHECK(primary("GET", "k") == "shared");
}

TEST_CASE("failover: FORCE loses nothing if the target catches up in time") {
  Pair pair;
  pair.stall_waiting("TIMEOUT", 1'000'000, "FORCE");
  pair.target.thaw();
  pair.check_handed_over();
  CHECK(pair.target("GET", "k") == "unseen");
}

TEST_CASE("failover: ABORT while waiting changes nothing, and another failover can follow") {
  Pair pair;
  const std::string id = pair.primary.info("master_replid");
  pair.stall_waiting();
  Client writer(pair.primary);
  pair.send_held(writer, "INCR", "n");
  CHECK(pair.primary("FAILOVER", "ABORT") == "OK");
  CHECK(writer.receive() == 1);
  pair.check_rolled_back("aborted");
  CHECK(pair.primary.info("master_replid") == id);
  CHECK_FALSE(pair.primary.logged("two primaries"));

  pair.target.thaw();
  CHECK(pair.failover() == "OK");
  pair.check_handed_over();
}

TEST_CASE("failover: ABORT after the request was sent starts a new history, with a warning") {
  Pair pair(each_program());
  const std::string id = pair.primary.info("master_replid");
  pair.stall_in_progress();
  CHECK(pair.primary("FAILOVER", "ABORT") == "OK");
  pair.check_rolled_back("aborted");
  CHECK(pair.primary.info("master_replid") != id);
  CHECK(pair.primary.info("master_replid2") == id);
  CHECK(pair.primary.logged("two primaries"));

  wait_in_sync(pair.target, pair.primary);
  CHECK(pair.target("GET", "after") == "1");
  CHECK(pair.primary.info_number("sync_full") == 1);
}

}  // namespace baton::test
