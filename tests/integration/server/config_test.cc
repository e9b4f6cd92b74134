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
