#include "integration/failover/pair.h"

namespace baton::test {

TEST_CASE("failover: without TO, the replica that has caught up takes over") {
  Server primary({"shutdown-timeout 0"});
  Server frozen;
  Server ready(each_program());
  replicate(frozen, primary);
  replicate(ready, primary);
  frozen.freeze();
  primary.must("SET", "k", 1);

  CHECK(primary("FAILOVER") == "OK");
  wait_in_sync(primary, ready);
  CHECK(ready.info("role") == "master");
  CHECK(ready("GET", "k") == "1");
}

TEST_CASE("failover: without TO, a replica of priority 0 is passed over") {
  Server primary;
  Server unwilling(each_program());
  Server willing;
  replicate(unwilling, primary);
  replicate(willing, primary);
  unwilling.must("CONFIG", "SET", "replica-priority", 0);
  willing.freeze();
  primary.must("SET", "k", 1);

  CHECK(primary("FAILOVER") == "OK");
  primary.let_run(1);
  CHECK(primary.info("master_failover_state") == "waiting-for-sync");
  willing.thaw();
  wait_in_sync(primary, willing);
  CHECK(unwilling.info("role") == "slave");
}

TEST_CASE("failover: a replica of priority 0 takes over only when it is named") {
  const Program program = each_program();
  Pair pair(program, {"replica-priority 0"});
  if (program == kBaton) {
    CHECK(pair.primary("FAILOVER") ==
          error("ERR FAILOVER requires an online replica whose priority is not 0."));
  } else {
    // Redis tells its priority only when asked.
    CHECK(pair.primary("FAILOVER") == "OK");
    CHECK(pair.result() == "rejected");
  }
  CHECK(pair.primary("SET", "k", 1) == "OK");
  CHECK(pair.failover() == "OK");
  pair.check_handed_over();
}

TEST_CASE("failover: a target is known by its announced name and by any address of it") {
  const char* announced = "";
  const char* named = "localhost";
  SUBCASE("a name for an address") {}
  SUBCASE("the announced name") { announced = "localhost"; }
  SUBCASE("an address for the announced name") {
    announced = "localhost";
    named = "127.0.0.1";
  }
  Server primary;
  Server target({fmt::format("replica-announce-ip \"{}\"", announced)});
  replicate(target, primary);
  CHECK(primary("FAILOVER", "TO", named, target.port()) == "OK");
  wait_in_sync(primary, target);
  CHECK(primary.info("last_failover_result") == "ok");
}

TEST_CASE("failover: other replicas stay behind the old primary and resynchronize partially") {
  Pair pair;
  Server bystander(each_program());
  replicate(bystander, pair.primary);
  pair.primary.must("SELECT", 3);
  pair.primary.must("SET", "in-3", 1);
  CHECK(pair.failover() == "OK");
  pair.check_handed_over();

  wait_in_sync(bystander, pair.primary);
  CHECK(bystander.info_number("master_port") == pair.primary.port());
  CHECK(digest(bystander) == digest(pair.target));
  CHECK(pair.primary.info_number("sync_full") == 2);
}

TEST_CASE("failover: the acknowledgement is asked for, not waited for") {
  Server primary;
  Server target(kRedis);
  Relay stream(primary.port());
  replicate(target, primary, stream.port());
  target.freeze();
  primary.must("SET", "k", 1);
  CHECK(primary("FAILOVER") == "OK");
  EVENTUALLY(contains(stream.transcript(kToClient), "GETACK"));
  target.thaw();
  wait_in_sync(primary, target);
  CHECK(target.info_number("sync_full") == 0);
}

TEST_CASE("failover: the link to the target is authenticated while the target catches up") {
  const Words secured = {"requirepass secret", "masterauth secret"};
  Server primary(secured);
  Server target(each_program(), secured);
  Relay stream(primary.port());
  Relay path(target.port());
  target.must("CONFIG", "SET", "replica-announce-port", path.port());
  replicate(target, primary, stream.port());
  stream.hold(kToClient);
  primary.must("SET", "k", 1);

  CHECK(primary("FAILOVER", "TO", "127.0.0.1", path.port()) == "OK");
  EVENTUALLY(contains(path.transcript(kToServer), "secret"));
  EVENTUALLY(contains(path.transcript(kToClient), "+OK"));
  CHECK(primary.info("master_failover_state") == "waiting-for-sync");
  stream.release();
  wait_in_sync(primary, target);
  CHECK(target("GET", "k") == "1");
  CHECK(path.connections() == 1);
}

TEST_CASE("failover: the target must have consumed the request for an acknowledgement") {
  Server primary;
  Server target(kRedis);
  Relay stream(primary.port());
  replicate(target, primary, stream.port());
  stream.on(kToClient, "GETACK", kHold);
  target.freeze();
  primary.must("SET", "k", 1);
  CHECK(primary("FAILOVER") == "OK");
  EVENTUALLY(stream.triggered() == 1);

  // The target's periodic acknowledgement will cover every write, but not the whole stream.
  target.thaw();
  primary.let_run(2);
  stream.release();
  wait_in_sync(primary, target);
  CHECK(target.info_number("sync_full") == 0);
}

}  // namespace baton::test
