#include <csignal>

#include "support/test.h"

// The harness is checked against redis-server, so that a fault in it cannot hide one in Baton.
namespace baton::test {

using namespace std::string_literals;

TEST_CASE("harness: an expectation matches only what it names") {
  Server server(kRedis);
  CHECK(server("RPUSH", "list", "a\0b"s, 1, 2.5) == 3);
  const Response items = server("LRANGE", "list", 0, -1);
  CHECK(items == list("a\0b"s, "1", "2.5"));
  CHECK(items == unordered("1", "2.5", "a\0b"s));
  CHECK(items != list("1", "2.5", "a\0b"s));
  CHECK(items != list("a\0b"s, "1"));
  CHECK(items[1] != 1);
  CHECK(server("LLEN", "list") != "3");
  CHECK(server("GET", "missing") == nil());
  CHECK(server("GET", "missing") != "");
  CHECK(server("GET", "missing") != list());
  CHECK(server("KEYS", "missing") == list());
  CHECK(server("GET", "list") == error("WRONGTYPE"));
  CHECK(server("GET", "list") != error("ERR"));
  CHECK(server("PING") != error());
  CHECK(server.cli("LLEN", "list") == "3");
  CHECK_THROWS_AS(server.must("GET", "list"), Failure);
  CHECK_THROWS_AS(server.info("no_such_field"), Failure);
}

TEST_CASE("harness: the raw client reads RESP3") {
  Server server(kRedis);
  RawClient client(server);
  CHECK(client("HELLO", 3).field("proto") == 3);
  CHECK(client("DEBUG", "PROTOCOL", "map").type == Response::Type::kMap);
  CHECK(client("DEBUG", "PROTOCOL", "verbatim") == "This is a verbatim\nstring");
  CHECK(client("GET", "missing") == nil());
  CHECK(client.silent());
  CHECK(client("QUIT") == "OK");
  CHECK(client.closed());
}

TEST_CASE("harness: a server restarts in place, and its crash is noticed") {
  Server server(kRedis, {"requirepass secret"});
  fill(server, 10);
  server.must("SAVE");
  server.restart({"maxclients 77"});
  CHECK(server("DBSIZE") == 10);
  CHECK(server.config("maxclients") == "77");
  server.signal(SIGKILL);
  CHECK_THROWS_AS(server.stop(), Failure);
}

TEST_CASE("harness: the relay acts on cue") {
  Server server(kRedis);
  Relay relay(server.port());
  Client client(relay.port());

  SUBCASE("hold") {
    relay.on(kToServer, "INCR", kHold);
    client.send("INCR", "n");
    EVENTUALLY(relay.triggered() == 1);
    CHECK(server("GET", "n") == nil());
    relay.release();
    CHECK(client.receive() == 1);
  }
  SUBCASE("drop") {
    relay.on(kToClient, ":1", kDrop);
    client.send("INCR", "n");
    client.send("INCR", "n");
    EVENTUALLY(contains(relay.transcript(kToClient), ":2"));
    CHECK(client.silent());
  }
  SUBCASE("cut") {
    relay.on(kToClient, ":1", kCut);
    CHECK_THROWS_AS(client("INCR", "n"), Disconnected);
    CHECK(server("GET", "n") == "1");
  }
  SUBCASE("refuse") {
    relay.set_listening(false);
    CHECK_THROWS_AS(Client(relay.port()), Disconnected);
    relay.set_listening(true);
    CHECK(Client(relay.port())("PING") == "PONG");
  }
}

TEST_CASE("harness: two servers replicate and hand over") {
  Server a(kRedis);
  Server b(kRedis);
  fill(a, 1234);
  replicate(b, a);
  CHECK(digest(b) == digest(a));
  hand_over(a, b);
  CHECK(b.info("role") == "master");
}

}  // namespace baton::test
