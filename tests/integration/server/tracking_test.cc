#include "support/test.h"

namespace baton::test {
namespace {

// A RESP3 connection with tracking on.
struct Tracked {
  explicit Tracked(const Server& server, const Words& options = {}) : client(server) {
    client.must("HELLO", 3);
    client.must("CLIENT", "TRACKING", "ON", options);
  }
  bool is_quiet() { return client("PING") == "PONG"; }

  RawClient client;
};

Expected invalidation(const auto&... keys) { return list("invalidate", unordered(keys...)); }

}  // namespace

TEST_CASE("tracking: a key that was read is invalidated once") {
  Server server(each_program());
  Tracked tracked(server);
  tracked.client.must("MGET", "a", "b");
  server.must("SET", "a", 1);
  CHECK(tracked.client.receive() == invalidation("a"));
  server.must("MSET", "a", 2, "unread", 2);
  CHECK(tracked.is_quiet());

  CHECK(tracked.client("SET", "b", 1) == "OK");
  CHECK(tracked.client.receive() == invalidation("b"));
  tracked.client.must("EVAL", "return redis.call('GET', KEYS[1])", 1, "c");
  server.must("SET", "c", 1);
  CHECK(tracked.client.receive() == invalidation("c"));
  server.must("FLUSHALL");
  CHECK(tracked.client.receive() == list("invalidate", nil()));
  CHECK(tracked.is_quiet());
}

TEST_CASE("tracking: a key that expires is invalidated") {
  Server server(each_program());
  Tracked tracked(server);
  // Time stands still in a transaction, so the key is sure to be read before it expires.
  tracked.client.must("MULTI");
  tracked.client.must("SET", "k", 1, "PX", 20);
  tracked.client.must("GET", "k");
  CHECK(tracked.client("EXEC") == list("OK", "1"));
  CHECK(tracked.client.receive() == invalidation("k"));
}

TEST_CASE("tracking: a script is tracked by the keys that it reads, not those that it declares") {
  Server server;
  Tracked tracked(server);
  tracked.client.must("EVAL", "return redis.call('GET', 'read')", 1, "declared");
  server.must("SET", "declared", 1);
  server.must("SET", "read", 1);
  CHECK(tracked.client.receive() == invalidation("read"));
}

TEST_CASE("tracking: OPTIN, OPTOUT and NOLOOP") {
  Server server(each_program());
  Tracked in(server, {"OPTIN"});
  Tracked out(server, {"OPTOUT", "NOLOOP"});
  in.client.must("CLIENT", "CACHING", "YES");
  out.client.must("CLIENT", "CACHING", "NO");
  for (Tracked* tracked : {&in, &out}) {
    tracked->client.must("GET", "first");
    tracked->client.must("MGET", "second", "own");
  }
  out.client.must("SET", "own", 1);
  server.must("MSET", "first", 1, "second", 1);
  CHECK(in.client.receive() == invalidation("first"));
  CHECK(out.client.receive() == invalidation("second"));
  CHECK(in.is_quiet());
  CHECK(out.is_quiet());
}

TEST_CASE("tracking: BCAST sends all changes under its prefixes together") {
  Server server(each_program());
  Tracked tracked(server, {"BCAST", "PREFIX", "a:", "PREFIX", "c:"});
  server.must("MSET", "a:1", 1, "a:2", 2, "b:1", 3, "d", 4);
  CHECK(tracked.client.receive() == invalidation("a:1", "a:2"));
  CHECK(tracked.client("CLIENT", "TRACKINGINFO").field("prefixes") == unordered("a:", "c:"));
  CHECK(server.info("tracking_total_prefixes") == "2");
}

TEST_CASE("tracking: RESP2 gets it through a subscriber, and a broken redirection is reported") {
  Server server(each_program());
  Client subscriber(server);
  const int64_t id = subscriber("CLIENT", "ID").integer();
  subscriber.must("SUBSCRIBE", "__redis__:invalidate");
  Tracked tracked(server, {"REDIRECT", std::to_string(id)});
  CHECK(tracked.client("CLIENT", "GETREDIR") == id);
  tracked.client.must("MGET", "a", "b");
  server.must("SET", "a", 1);
  CHECK(subscriber.receive() == list("message", "__redis__:invalidate", list("a")));
  server.must("CLIENT", "KILL", "ID", id);
  server.must("SET", "b", 1);
  CHECK(tracked.client.receive() == list("tracking-redir-broken", id));
}

TEST_CASE("tracking: the table is bounded") {
  Server server({"tracking-table-max-keys 1"});
  Tracked tracked(server);
  tracked.client.must("MGET", "a", "b");
  CHECK(tracked.client.receive()[0] == "invalidate");
  CHECK(server.info("tracking_total_keys") == "1");
}

TEST_CASE("tracking: impossible modes get Redis's errors") {
  Server baton;
  Server redis(kRedis);
  for (const Words& words : std::vector<Words>{
           {"CACHING", "YES"},
           {"TRACKING", "MAYBE"},
           {"TRACKING", "ON", "PREFIX", "a"},
           {"TRACKING", "ON", "OPTIN", "OPTOUT"},
           {"TRACKING", "ON", "BCAST", "OPTIN"},
           {"TRACKING", "ON", "REDIRECT", "999"},
           {"TRACKING", "ON", "BCAST", "PREFIX", "a", "PREFIX", "ab"},
           {"TRACKING", "ON", "OPTIN"},
           {"CACHING", "NO"},
           {"TRACKING", "ON", "OPTOUT"},
           {"TRACKING", "ON", "BCAST"},
           {"TRACKINGINFO"},
           {"TRACKING", "OFF"},
           {"TRACKING", "ON", "BCAST", "PREFIX", "a"},
           {"TRACKING", "ON", "BCAST", "PREFIX", "ab"},
       }) {
    CAPTURE(words);
    CHECK(baton("CLIENT", words) == redis("CLIENT", words));
  }
}

TEST_CASE("tracking: a client that reads no invalidations is closed") {
  Server server;
  RawClient deaf(server);
  deaf.must("HELLO", 3);
  deaf.must("CLIENT", "TRACKING", "ON", "BCAST");
  const std::string key(1 << 20, 'k');
  for (int i = 0; i < 120; ++i) server.must("SET", key, i);
  EVENTUALLY(server.info("client_output_buffer_limit_disconnections") == "1");
  CHECK(server.info("tracking_clients") == "0");
}

}  // namespace baton::test
