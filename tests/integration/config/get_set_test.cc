#include "support/test.h"

namespace baton::test {

TEST_CASE("CONFIG: GET takes patterns and aliases, and SET takes several settings") {
  Server server(each_program());
  CHECK(server("CONFIG", "SET", "TIMEOUT", 500, "slave-priority", 9, "repl-backlog-size", "2mb") ==
        "OK");
  CHECK(server("CONFIG", "GET", "timeou?", "timeout") == list("timeout", "500"));
  CHECK(server("CONFIG", "GET", "nothing*") == list());
  CHECK(server.config("replica-priority") == "9");
  CHECK(server.config("slave-priority") == "9");
  CHECK(server.config("repl-backlog-size") == "2097152");
  CHECK(server.info_number("repl_backlog_size") == 2097152);
}

TEST_CASE("CONFIG: a bad SET gets Redis's error and changes nothing") {
  Server baton;
  Server redis(kRedis);
  for (const Words& change :
       {words("nope", 1), words("maxclients", "x"), words("tcp-keepalive", -1),
        words("databases", 1), words("timeout", 2), words("dir", baton.dir().path()),
        words("replica-read-only", "x"), words("repl-backlog-size", "big"), words("save", "1"),
        words("odd")}) {
    const Words command = words("CONFIG", "SET", "timeout", 500, change);
    CHECK(baton(command) == redis(command));
    CHECK(baton.config("timeout") == "0");
  }
}

TEST_CASE(
    "CONFIG: a directive with no effect is accepted, named once, and never shown as in force") {
  Server server({"hz 50", "HZ 60", "io-threads 4", "cluster-enabled no"});
  CHECK(server.logged("no effect in Baton: hz io-threads\n"));
  CHECK(server("CONFIG", "SET", "hz", 70, "activedefrag", "yes", "timeout", 500) == "OK");
  CHECK(server("CONFIG", "SET", "ActiveDefrag", "yes") == "OK");
  const std::string log = server.log();
  CHECK(occurrences(log, " hz") == 1);
  CHECK(contains(log, "no effect in Baton: activedefrag\n"));
  CHECK(occurrences(log, "activedefrag") == 1);
  CHECK(server.config("timeout") == "500");
  CHECK(server("CONFIG", "GET", "hz") == list());
  CHECK(server.config("io-threads") == "1");
  CHECK(server.config("activedefrag") == "no");

  CHECK(server("CONFIG", "SET", "timeout", 1, "cluster-enabled", "yes") ==
        containing("no cluster mode"));
  CHECK(server.config("timeout") == "500");
  CHECK(server.config("cluster-enabled") == "no");
}

TEST_CASE("CONFIG: the port can move, and stays where it is if the new one is taken") {
  Server server;
  const Listener taken;
  CHECK(server("CONFIG", "SET", "port", taken.port()) == error("ERR CONFIG SET failed"));
  CHECK(Client(server).config("port") == std::to_string(server.port()));

  const Port next;
  CHECK(server("CONFIG", "SET", "port", next.number()) == "OK");
  CHECK(Client(next.number()).info_number("tcp_port") == next.number());
  CHECK_THROWS_AS(Client(server.port()), Disconnected);
}

TEST_CASE("CONFIG: when one change fails as it is applied, those before it are undone") {
  Server server({"enable-protected-configs yes"});
  const Port next;
  CHECK(server("CONFIG", "SET", "port", next.number(), "requirepass", "secret", "dir",
               server.dir() / "missing") == containing("cannot enter dir"));
  CHECK(Client(server).config("dir") == server.dir().path());
  CHECK_THROWS_AS(Client(next.number()), Disconnected);
}

TEST_CASE("CONFIG: replicaof follows the role") {
  Server primary;
  Server replica;
  replicate(replica, primary);
  CHECK(replica.config("replicaof") == fmt::format("127.0.0.1 {}", primary.port()));
  hand_over(primary, replica);
  CHECK(replica.config("replicaof").empty());
  CHECK(primary.config("replicaof") == fmt::format("127.0.0.1 {}", replica.port()));
}

}  // namespace baton::test
