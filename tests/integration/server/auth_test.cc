#include "support/test.h"

namespace baton::test {

TEST_CASE("auth: nothing runs before the password is given") {
  Server server(each_program(), {"requirepass secret"});
  const Expected wrong = error("WRONGPASS invalid username-password pair or user is disabled.");
  Client client(server);
  for (const Words& command : {words("PING"), words("SET", "k", 1), words("PSYNC", "?", -1),
                               words("FAILOVER"), words("SHUTDOWN")}) {
    CHECK(client(command) == error("NOAUTH Authentication required."));
  }
  CHECK(client("AUTH", "secre") == wrong);
  CHECK(client("AUTH", "someone", "secret") == wrong);
  CHECK(client("AUTH", "a", "b", "c") == error("ERR syntax error"));
  CHECK(client("AUTH", "secret") == "OK");
  CHECK(client("AUTH", "wrong") == wrong);
  CHECK(client("GET", "k") == nil());
  CHECK(client("RESET") == "RESET");
  CHECK(client("GET", "k") == error("NOAUTH"));
  CHECK(client("AUTH", "default", "secret") == "OK");
}

TEST_CASE("auth: HELLO can carry the password") {
  Server server(each_program(), {"requirepass secret"});
  RawClient client(server);
  CHECK(client("HELLO", 3) == error("NOAUTH HELLO must be called with the client already"));
  CHECK(client("HELLO", 3, "AUTH", "default", "wrong") == error("WRONGPASS"));
  CHECK(client("HELLO", 3, "AUTH", "default", "secret").field("proto") == 3);
  CHECK(client("PING") == "PONG");
}

TEST_CASE("auth: a stranger may send only small requests") {
  Server server(each_program(), {"requirepass secret"});
  for (const auto& [input, what] :
       {std::pair{"*11\r\n", "multibulk"}, {"*1\r\n$16385\r\n", "bulk"}}) {
    RawClient client(server);
    client.write(input);
    CHECK(client.read_until_closed() ==
          fmt::format("-ERR Protocol error: unauthenticated {} length\r\n", what));
  }
}

TEST_CASE("auth: a large request may be pipelined behind AUTH") {
  Server server(each_program(), {"requirepass secret"});
  Client client(server);
  client.queue("AUTH", "secret");
  client.queue("SET", "k", std::string(20'000, 'v'));
  CHECK(client.receive() == "OK");
  CHECK(client.receive() == "OK");
}

TEST_CASE("auth: a password set at run time applies to new connections") {
  Server server(each_program());
  Client early(server);
  CHECK(early("AUTH", "x") == error("ERR AUTH <password> called without any password configured"));
  server.must("CONFIG", "SET", "requirepass", "secret");
  CHECK(early("PING") == "PONG");
  CHECK(Client(server)("PING") == error("NOAUTH"));
  server.must("CONFIG", "SET", "requirepass", "");
  CHECK(Client(server)("PING") == "PONG");
}

}  // namespace baton::test
