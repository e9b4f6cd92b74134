#include "integration/failover/pair.h"

namespace baton::test {

TEST_CASE("failover: bad arguments are refused in Redis's words") {
  Server primary(each_program());
  Server replica;
  replicate(replica, primary);
  const int port = replica.port();
  const Expected syntax = error("ERR syntax error");
  const Expected not_integer = error("ERR value is not an integer or out of range");
  const Expected not_positive = error("ERR FAILOVER timeout must be greater than 0");
  const Expected bare_force =
      error("ERR FAILOVER with force option requires both a timeout and target HOST and IP.");

  CHECK(primary("FAILOVER", "NOW") == syntax);
  CHECK(primary("FAILOVER", "TO", "127.0.0.1") == syntax);
  CHECK(primary("FAILOVER", "TIMEOUT") == syntax);
  CHECK(primary("FAILOVER", "TIMEOUT", 1, "TIMEOUT", 2) == syntax);
  CHECK(primary("FAILOVER", "TO", "127.0.0.1", port, "TO", "127.0.0.1", port) == syntax);
  CHECK(primary("FAILOVER", "ABORT", "TIMEOUT", 1) == syntax);
  CHECK(primary("FAILOVER", "TO", "127.0.0.1", "port") == not_integer);
  CHECK(primary("FAILOVER", "TIMEOUT", "soon") == not_integer);
  CHECK(primary("FAILOVER", "TIMEOUT", 0) == not_positive);
  CHECK(primary("FAILOVER", "TIMEOUT", -1) == not_positive);
  CHECK(primary("FAILOVER", "FORCE") == bare_force);
  CHECK(primary("FAILOVER", "FORCE", "TIMEOUT", 10) == bare_force);
  CHECK(primary("FAILOVER", "TO", "127.0.0.1", port, "FORCE") == bare_force);
  CHECK(primary("FAILOVER", "ABORT") == error("ERR No failover in progress."));
  CHECK(primary.info("master_failover_state") == "no-failover");
  CHECK(primary("SET", "k", 1) == "OK");
}

TEST_CASE("failover: refused without replicas, and on a replica") {
  Server primary;
  Server replica(each_program());
  CHECK(replica("FAILOVER") == error("ERR FAILOVER requires connected replicas."));
  replicate(replica, primary);
  CHECK(replica("FAILOVER") == error("ERR FAILOVER is not valid when server is a replica."));
}

TEST_CASE("failover: an unknown target is refused, and the candidates are listed") {
  Pair pair;
  const Port stranger;
  const Response refusal = pair.primary("FAILOVER", "TO", "127.0.0.1", stranger.number());
  CHECK(refusal == error("ERR FAILOVER target HOST and PORT is not a replica."));
  CHECK(refusal == containing(fmt::format("127.0.0.1:{}", pair.path.port())));
  CHECK(pair.primary("FAILOVER", "TO", "127.0.0.2", pair.path.port()) ==
        error("ERR FAILOVER target HOST and PORT is not a replica."));
  CHECK(pair.primary("FAILOVER", "TO", "127.0.0.1", pair.path.port() + 65536) == error("ERR"));
  CHECK(pair.result() == "none");
}

TEST_CASE("failover: a replica that announced no port matches no target") {
  Server primary;
  RawClient tap(primary);
  tap.send("SYNC");
  EVENTUALLY(contains(primary("INFO", "replication").text, "port=0,state=online"));
  for (const int port : {0, 70000}) {
    CHECK(primary("FAILOVER", "TO", "127.0.0.1", port) ==
          error("ERR FAILOVER target HOST and PORT is not a replica."));
  }
}

TEST_CASE("failover: a target that is still waiting for its snapshot is refused") {
  Server primary(each_program(), {"repl-diskless-sync-delay 1000", "shutdown-timeout 0"});
  Server replica({fmt::format("replicaof 127.0.0.1 {}", primary.port())});
  EVENTUALLY(primary.info_number("connected_slaves") == 1);
  CHECK(primary("FAILOVER", "TO", "127.0.0.1", replica.port()) ==
        error("ERR FAILOVER target replica is not online."));
}

TEST_CASE("failover: while one runs, another and REPLICAOF are refused") {
  Pair pair;
  SUBCASE("waiting for sync") { pair.stall_waiting(); }
  SUBCASE("in progress") { pair.stall_in_progress(); }
  const std::string state = pair.state();

  CHECK(pair.failover() == error("ERR FAILOVER already in progress."));
  const Expected refusal = error("ERR REPLICAOF not allowed while failing over.");
  CHECK(pair.primary("REPLICAOF", "NO", "ONE") == refusal);
  CHECK(pair.primary("SLAVEOF", "127.0.0.1", pair.target.port()) == refusal);
  CHECK(pair.state() == state);

  pair.target.thaw();
  pair.path.release();
  pair.check_handed_over();
}

TEST_CASE("failover: a node takes over only for the replication id that it follows") {
  const Program program = each_program();
  Server primary(program);
  Server replica(program);
  replicate(replica, primary);
  const std::string other_id(40, 'a');
  CHECK(RawClient(replica)("PSYNC", other_id, 1, "FAILOVER") ==
        error("ERR PSYNC FAILOVER replid must match my replid."));
  CHECK(RawClient(primary)("PSYNC", other_id, 1, "FAILOVER") ==
        error("ERR PSYNC FAILOVER can't be sent to a master."));
  CHECK(replica.info("role") == "slave");
}

}  // namespace baton::test
