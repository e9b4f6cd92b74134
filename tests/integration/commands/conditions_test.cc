// The conditional writes that Redis 7.0 lacks. The expected replies are those of Redis 8.8.

#include "support/test.h"

namespace baton::test {
namespace {

constexpr std::string_view kDigestOfHello = "9555e8555c62dcfd";

TEST_CASE("conditions: SET compares the value or its digest, and Redis 7.0 can follow") {
  Server server;
  Server redis(kRedis);
  replicate(redis, server);
  CHECK(server("SET", "k", "v", "IFDEQ", kDigestOfHello) == nil());
  CHECK(server("SET", "k", "hello", "IFNE", "hello") == "OK");
  CHECK(server("DIGEST", "k") == kDigestOfHello);
  CHECK(server("SET", "k", "v", "IFNE", "hello") == nil());
  CHECK(server("SET", "k", "v", "IFDNE", kDigestOfHello) == nil());
  CHECK(server("SET", "k", "v", "IFDEQ", "12") == error("ERR must be exactly 16"));
  CHECK(server("SET", "k", "v", "IFNE", "a", "IFEQ", "b") == error("ERR syntax"));
  CHECK(server("SET", "k", "v", "IFDEQ", "9555E8555C62DCFD", "GET") == "hello");
  CHECK(server("SET", "k", "w", "IFDNE", kDigestOfHello) == "OK");
  wait_in_sync(redis, server);
  CHECK(redis("GET", "k") == "w");
}

TEST_CASE("conditions: DELEX takes any key, but compares only strings") {
  Server server;
  server.must("SET", "k", "hello");
  server.must("RPUSH", "list", "hello");
  CHECK(server("DELEX", "k", "IFNE", "hello") == 0);
  CHECK(server("DELEX", "k", "IF", "hello") == error("ERR Invalid condition"));
  CHECK(server("DELEX", "k", "IFEQ") == error("ERR wrong number"));
  CHECK(server("DELEX", "k", "IFDEQ", kDigestOfHello) == 1);
  CHECK(server("DELEX", "k", "IFNE", "hello") == 0);
  CHECK(server("DIGEST", "k") == nil());
  CHECK(server("DIGEST", "list") == error("WRONGTYPE"));
  CHECK(server("SET", "list", "v", "IFNE", "v") == error("WRONGTYPE"));
  CHECK(server("DELEX", "list", "IFEQ", "hello") == error("ERR Key should be of string type"));
  CHECK(server("DELEX", "list") == 1);
  CHECK(server("DBSIZE") == 0);
}

TEST_CASE("conditions: a comparison needs the right to read") {
  Server server;
  server.must("ACL", "SETUSER", "writer", "on", "nopass", "%W~*", "+@all");
  Client client(server);
  client.must("AUTH", "writer", "");
  CHECK(client("SET", "k", "v") == "OK");
  for (const char* comparison : {"IFEQ", "IFNE", "IFDEQ", "IFDNE"}) {
    CHECK(client("SET", "k", "v", comparison, kDigestOfHello) == error("NOPERM"));
    CHECK(client("DELEX", "k", comparison, kDigestOfHello) == error("NOPERM"));
  }
}

}  // namespace
}  // namespace baton::test
