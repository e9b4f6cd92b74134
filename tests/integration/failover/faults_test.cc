#include "integration/failover/pair.h"

namespace baton::test {

TEST_CASE("failover: when the reply is cut off, the old primary stays down and asks again") {
  Pair pair(each_program());
  pair.path.hold(kToServer);
  pair.path.on(kToClient, "+CONTINUE", kCut);
  CHECK(pair.failover() == "OK");
  EVENTUALLY(pair.path.connections() == 1);
  pair.path.set_listening(false);
  pair.path.release();
  EVENTUALLY(pair.path.triggered() == 1);

  CHECK(pair.target("SET", "k", "new") == "OK");
  Client writer(pair.primary);
  pair.send_held(writer, "SET", "k", "split");
  pair.primary.let_run(1);
  CHECK(pair.state() == "failover-in-progress");
  CHECK(pair.primary.info("role") == "slave");

  pair.path.set_listening(true);
  CHECK(writer.receive() == error("READONLY"));
  pair.check_handed_over();
  CHECK(pair.primary("GET", "k") == "new");
}

TEST_CASE("failover: when the reply vanishes on an open link, the request is repeated") {
  Pair pair(each_program());
  pair.path.on(kToClient, "+CONTINUE", kDrop);
  CHECK(pair.failover() == "OK");
  pair.check_handed_over();
  CHECK(pair.path.triggered() == 1);
}

TEST_CASE("failover: losing the request and then the reply, twice each, is harmless") {
  Pair pair(each_program());
  for (int i = 0; i < 2; ++i) {
    pair.path.on(kToServer, "PSYNC", kCut);
    pair.path.on(kToClient, "+CONTINUE", kCut);
  }
  const std::string id = pair.primary.info("master_replid");
  CHECK(pair.failover() == "OK");
  pair.check_handed_over();
  CHECK(pair.path.triggered() == 4);
  CHECK(pair.target.info("master_replid2") == id);
}

TEST_CASE("failover: a wrong or missing masterauth rolls back without stepping down") {
  Pair pair(each_program());
  pair.target.must("CONFIG", "SET", "requirepass", "secret");
  const std::string id = pair.primary.info("master_replid");
  for (const auto& [password, reason] : {std::pair{"", "NOAUTH"}, {"wrong", "WRONGPASS"}}) {
    pair.primary.must("CONFIG", "SET", "masterauth", password);
    CHECK(pair.failover() == "OK");
    CHECK(pair.result() == "unreachable");
    CHECK(pair.primary.logged(reason));
    CHECK(pair.primary.info("master_replid") == id);
    CHECK(pair.primary("SET", "k", 1) == "OK");
  }
  pair.primary.must("CONFIG", "SET", "masterauth", "secret");
  CHECK(pair.failover() == "OK");
  pair.check_handed_over();
}

TEST_CASE("failover: an unreachable target rolls back without stepping down") {
  Pair pair;
  const std::string id = pair.primary.info("master_replid");
  SUBCASE("refused") { pair.path.set_listening(false); }
  SUBCASE("closed in the handshake") { pair.path.on(kToServer, "REPLCONF", kCut); }
  CHECK(pair.failover() == "OK");
  pair.check_rolled_back("unreachable");
  CHECK(pair.primary.info("master_replid") == id);
}

TEST_CASE("failover: the primary does not step down before the link to the target is ready") {
  Pair pair;
  pair.path.hold(kToClient);
  CHECK(pair.failover() == "OK");
  pair.primary.let_run(1);
  CHECK(pair.state() == "waiting-for-sync");
  pair.path.release();
  pair.check_handed_over();
}

TEST_CASE("failover: a target that is killed while it catches up causes a rollback") {
  Pair pair(each_program());
  pair.stall_waiting();
  Client writer(pair.primary);
  pair.send_held(writer, "INCR", "n");
  pair.target.kill();
  CHECK(writer.receive() == 1);
  pair.check_rolled_back("unreachable");
}

TEST_CASE("failover: a target whose stream breaks while it catches up reconnects and takes over") {
  Server primary;
  Server target(each_program());
  Relay stream(primary.port());
  replicate(target, primary, stream.port());
  stream.on(kToClient, "unseen", kDrop);
  primary.must("SET", "k", "unseen");
  CHECK(primary("FAILOVER", "TO", "127.0.0.1", target.port()) == "OK");
  EVENTUALLY(stream.triggered() == 1);
  stream.cut();
  wait_in_sync(primary, target);
  CHECK(target("GET", "k") == "unseen");
  CHECK(target.info_number("sync_full") == 0);
}

TEST_CASE("failover: FORCE to a dead target rolls back, since no request was sent") {
  Pair pair;
  pair.path.set_listening(false);
  pair.stall_waiting("FORCE", "TIMEOUT", 50);
  pair.check_rolled_back("unreachable");
  pair.target.kill();
}

TEST_CASE("failover: a target that is killed after the request is waited for") {
  Pair pair;
  pair.stall_in_progress();
  pair.target.kill();
  pair.path.cut();
  pair.path.release();
  EVENTUALLY(pair.path.connections() > 2);
  CHECK(pair.state() == "failover-in-progress");

  SUBCASE("until it comes back empty and refuses") {
    pair.target.start();
    pair.check_rolled_back("rejected");
  }
  SUBCASE("until ABORT") {
    CHECK(pair.primary("FAILOVER", "ABORT") == "OK");
    pair.check_rolled_back("aborted");
  }
  CHECK(pair.primary("GET", "k") == "before");
}

TEST_CASE("failover: a refusal rolls back, and replicas resynchronize partially") {
  Pair pair(each_program());
  Server bystander;
  Server stranger;
  replicate(bystander, pair.primary);
  const std::string id = pair.primary.info("master_replid");
  pair.stall_in_progress();
  replicate(pair.target, stranger);

  pair.path.release();
  pair.check_rolled_back("rejected");
  CHECK(pair.target.info("role") == "slave");
  CHECK(pair.primary.info("master_replid2") == id);
  wait_in_sync(bystander, pair.primary);
  CHECK(digest(bystander) == digest(pair.primary));
  CHECK(pair.primary.info_number("sync_full") == 2);
}

TEST_CASE("failover: an unrelated primary at the target's address never replaces the data") {
  Server stranger(each_program());
  Server primary;
  Server replica({fmt::format("replica-announce-port {}", stranger.port())});
  primary.must("SET", "k", "mine");
  replicate(replica, primary);

  CHECK(primary("FAILOVER", "TO", "127.0.0.1", stranger.port()) == "OK");
  wait_for_failover_state(primary, "no-failover");
  CHECK(primary.info("last_failover_result") == "rejected");
  CHECK(primary("GETDEL", "k") == "mine");
}

}  // namespace baton::test
