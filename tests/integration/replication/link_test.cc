#include "support/test.h"

namespace baton::test {

TEST_CASE("link: REPLICAOF checks its arguments") {
  Server primary;
  Server replica(each_program());
  CHECK(replica("REPLICAOF", "127.0.0.1", "port") == error("ERR Invalid master port"));
  CHECK(replica("REPLICAOF", "127.0.0.1", 65536) == error("ERR Invalid master port"));
  CHECK(replica("REPLICAOF", "no", "one") == "OK");
  replicate(replica, primary);
  CHECK(replica("SLAVEOF", "127.0.0.1", primary.port()) ==
        "OK Already connected to specified master");
}

TEST_CASE("link: REPLCONF ignores unknown capabilities and refuses unknown options") {
  Server primary(each_program());
  CHECK(primary("REPLCONF", "capa", "from-the-future") == "OK");
  CHECK(primary("REPLCONF", "capa") == error("ERR syntax error"));
  CHECK(primary("REPLCONF", "colour", "red") == error("ERR Unrecognized REPLCONF option: colour"));
  CHECK(primary("REPLCONF", "listening-port", "x") == error("ERR value is not an integer"));
}

TEST_CASE("link: ROLE and INFO describe both ends") {
  const Program program = each_program();
  Server primary(program, {"repl-ping-replica-period 1000"});
  Server replica(program, {"replica-priority 7", "replica-announce-ip localhost"});
  CHECK(primary("ROLE") == list("master", 0, list()));
  replicate(replica, primary);
  primary.must("SET", "k", 1);
  const int64_t offset = primary.info_number("master_repl_offset");
  const Expected entry = words("localhost", replica.port(), offset);
  EVENTUALLY(primary("ROLE") == list("master", offset, list(entry)));
  CHECK(replica("ROLE") == list("slave", "127.0.0.1", primary.port(), "connected", offset));

  CHECK(primary.info("slave0").starts_with(
      fmt::format("ip=localhost,port={},state=online,offset={},lag=", replica.port(), offset)));
  CHECK(replica.info("master_host") == "127.0.0.1");
  CHECK(replica.info_number("slave_repl_offset") == offset);
  CHECK(replica.info_number("slave_priority") == 7);
  CHECK(replica.info_number("master_sync_in_progress") == 0);
}

TEST_CASE("link: INFO replication has every field that Redis has") {
  Server primary;
  Server baton;
  Server redis(kRedis);
  const auto check_fields = [&] {
    const std::string ours = baton("INFO", "replication").text;
    const std::string theirs = redis("INFO", "replication").text;
    for (size_t at = theirs.find('\n'); at + 1 < theirs.size(); at = theirs.find('\n', at + 1)) {
      const std::string field = theirs.substr(at, theirs.find(':', at) + 1 - at);
      CHECK_MESSAGE(contains(ours, field), field);
    }
  };
  check_fields();
  replicate(baton, primary);
  replicate(redis, primary);
  check_fields();
  primary.kill();
  for (Server* replica : {&baton, &redis})
    EVENTUALLY(replica->info("master_link_status") == "down");
  check_fields();
}

TEST_CASE("link: a replica finds its primary by name, also one that starts later") {
  Server primary;
  primary.stop();
  Server replica({fmt::format("replicaof localhost {}", primary.port())});
  CHECK(replica.info("master_link_status") == "down");
  primary.start();
  wait_in_sync(replica, primary);
  CHECK(replica.info("master_host") == "localhost");

  primary.kill();
  primary.start();
  primary.must("SET", "k", "again");
  EVENTUALLY(replica("GET", "k") == "again");
}

TEST_CASE("link: a replica keeps trying until its password is right") {
  Server primary(each_program(), {"requirepass secret"});
  Server replica({"masterauth wrong"});
  replica.must("REPLICAOF", "127.0.0.1", primary.port());
  EVENTUALLY(replica.logged("WRONGPASS"));
  replica.must("CONFIG", "SET", "masterauth", "secret");
  wait_in_sync(replica, primary);
  CHECK_FALSE(replica.logged("secret"));
}

TEST_CASE("link: each end drops a silent peer, and they resume afterwards") {
  const Words impatient = {"repl-timeout 3", "repl-ping-replica-period 1"};
  Server primary(impatient);
  Server replica(impatient);
  replicate(replica, primary);

  SUBCASE("a frozen primary") {
    primary.freeze();
    EVENTUALLY(replica.info("master_link_status") == "down");
    primary.thaw();
  }
  SUBCASE("a frozen replica") {
    replica.freeze();
    EVENTUALLY(primary.info_number("connected_slaves") == 0);
    replica.thaw();
  }
  EVENTUALLY(primary.info_number("sync_partial_ok") >= 1);
  wait_in_sync(replica, primary);
  CHECK(primary.info_number("sync_full") == 1);
}

TEST_CASE("link: keep-alives hold an idle link open") {
  const Words impatient = {"repl-timeout 3", "repl-ping-replica-period 1", "timeout 2"};
  Server primary(impatient);
  Server replica(impatient);
  replicate(replica, primary);
  primary.let_run(4);
  CHECK(replica.info("master_link_status") == "up");
  CHECK(primary.info_number("sync_partial_ok") == 0);
}

TEST_CASE("link: CLIENT KILL breaks it from either end") {
  Server primary;
  Server replica;
  replicate(replica, primary);
  SUBCASE("on the primary") { CHECK(primary("CLIENT", "KILL", "TYPE", "replica") == 1); }
  SUBCASE("on the replica") { CHECK(replica("CLIENT", "KILL", "TYPE", "master") == 1); }
  EVENTUALLY(primary.info_number("sync_partial_ok") == 1);
}

TEST_CASE("link: a replica that falls too far behind is dropped") {
  Server primary({"client-output-buffer-limit replica 2mb 0 0", "repl-backlog-size 64kb"});
  Server replica;
  replicate(replica, primary);
  replica.freeze();
  const std::string value(1 << 20, 'v');
  for (int i = 0; i < 64; ++i) primary.must("SET", "k", value);
  EVENTUALLY(primary.info_number("connected_slaves") == 0);
  replica.thaw();
  EVENTUALLY(primary.info_number("sync_full") == 2);
}

}  // namespace baton::test
