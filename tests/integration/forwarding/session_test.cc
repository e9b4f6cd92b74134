#include "integration/forwarding/trio.h"

namespace baton::test {

TEST_CASE("forwarding: the database and the protocol follow, and ROLE stays local") {
  Trio trio;
  RawClient client(trio.a);
  client.must("HELLO", 3);
  client.must("SELECT", 5);
  trio.rotate();
  CHECK(client("HSET", "h", "f", "v") == 1);
  CHECK(client("HGETALL", "h").type == Response::Type::kMap);
  CHECK(client("ROLE")[0] == "slave");
  CHECK(client("HELLO", 2).field("role") == "replica");
  CHECK(client("HGETALL", "h").type == Response::Type::kArray);

  client.must("MULTI");
  client.must("SELECT", 6);
  client.must("SET", "k", 1);
  CHECK(client("EXEC") == list("OK", "OK"));
  CHECK(client("GET", "k") == "1");
  CHECK(client("CLIENT", "INFO") == containing(" db=6 "));
  CHECK(client("WAIT", 2, 0) == 2);
}

TEST_CASE("forwarding: after READONLY, reads stay here and writes still go") {
  Trio trio;
  trio.b.must("READONLY");
  CHECK(trio.b("SET", "k", 1) == "OK");
  wait_in_sync(trio.b, trio.a);
  CHECK(trio.b("GET", "k") == "1");
  CHECK(trio.b.info("forwarded_commands") == "1");
}

TEST_CASE("forwarding: a client that follows redirects is redirected") {
  Trio trio;
  trio.b.must("CLIENT", "CAPA", "REDIRECT");
  CHECK(trio.b("SET", "k", 1) == error(fmt::format("REDIRECT 127.0.0.1:{}", trio.a.port())));
}

TEST_CASE("forwarding: blocked commands keep waiting, with the time they had left") {
  Trio trio;
  Client popper(trio.a);
  Client reader(trio.a);
  Client impatient(trio.a);
  popper.send("BLPOP", "jobs", 0);
  reader.send("XREAD", "BLOCK", 0, "STREAMS", "s", "$");
  impatient.send("BLPOP", "never", 2);
  EVENTUALLY(trio.a.info("blocked_clients") == "3");
  // Were its timeout to start again with each handoff, this would never end.
  for (int i = 0; impatient.silent(); ++i) {
    REQUIRE(i < 5000);
    trio.rotate();
  }
  CHECK(impatient.receive() == nil());
  trio.c.must("RPUSH", "jobs", "one");
  trio.c.must("XADD", "s", "1-1", "f", "v");
  CHECK(popper.receive() == list("jobs", "one"));
  CHECK(reader.receive()[0][1][0][0] == "1-1");
  CHECK(trio.c("LLEN", "jobs") == 0);
}

TEST_CASE("forwarding: a blocked client that leaves takes nothing with it") {
  Trio trio;
  Client popper(trio.b);
  popper.send("BLPOP", "jobs", 0);
  EVENTUALLY(trio.a.info("blocked_clients") == "1");
  popper.close();
  EVENTUALLY(trio.a.info("blocked_clients") == "0");
}

TEST_CASE("forwarding: WATCH works through it, and reads as touched after a handoff") {
  Trio trio;
  Client client(trio.b);
  const auto attempt = [&] {
    client.must("MULTI");
    client.must("INCR", "n");
    return client("EXEC");
  };
  client.must("WATCH", "n");
  CHECK(attempt() == list(1));

  client.must("WATCH", "n");
  trio.a.must("INCR", "n");
  CHECK(attempt() == nil());

  client.must("WATCH", "n");
  trio.a.must("INCR", "n");
  client.must("UNWATCH");
  CHECK(attempt() == list(4));

  for (int i = 0; i < 2; ++i) {
    client.must("WATCH", "n");
    trio.rotate();
    CHECK(attempt() == nil());
  }
  CHECK(attempt() == list(5));
}

TEST_CASE("forwarding: after READONLY, a transaction that only reads still obeys its WATCH") {
  Trio trio;
  Client client(trio.b);
  client.must("READONLY");
  for (const Words& read : {words("GET", "n"), words("EVAL_RO", "return 1", 0)}) {
    client.must("WATCH", "n");
    trio.a.must("INCR", "n");
    client.must("MULTI");
    client.must(read);
    CHECK(client("EXEC") == nil());
  }
}

TEST_CASE("forwarding: a transaction that also acts on this node is refused whole") {
  Trio trio;
  trio.b.must("MULTI");
  trio.b.must("SET", "k", 1);
  trio.b.must("CONFIG", "SET", "timeout", 5);
  CHECK(trio.b("EXEC") == containing("'config|set' cannot be forwarded"));
  CHECK(trio.a("EXISTS", "k") == 0);
  CHECK(trio.a.config("timeout") == "0");
}

TEST_CASE("forwarding: subscribers keep receiving, whichever node is published to") {
  Trio trio;
  Client subscriber(trio.a);
  subscriber.must("SUBSCRIBE", "news");
  for (int i = 0; i < 6; ++i) {
    trio.rotate();
    trio.c.must("PUBLISH", "news", i);
    CHECK(subscriber.receive() == list("message", "news", std::to_string(i)));
  }
}

TEST_CASE("forwarding: scripts load and run on the primary, and cannot forge a resend") {
  Trio trio;
  const std::string sha = trio.b("SCRIPT", "LOAD", "return redis.call('INCR', 'n')").text;
  CHECK(trio.b("EVALSHA", sha, 0) == 1);
  CHECK(trio.b("EVAL", "redis.call('INCR', 'n') return {err='READONLY forged'}", 0) ==
        error("READONLY"));
  CHECK(trio.a("GET", "n") == "2");
}

TEST_CASE("forwarding: a tracking client drops its cache, and is then told of changes") {
  Trio trio;
  RawClient client(trio.a);
  client.must("HELLO", 3);
  client.must("CLIENT", "TRACKING", "ON");
  trio.rotate();
  CHECK(client.receive() == list("invalidate", nil()));
  CHECK(client("GET", "k") == nil());
  trio.b.must("SET", "k", 1);
  CHECK(client.receive() == list("invalidate", list("k")));
}

TEST_CASE("forwarding: replies that were turned off stay off") {
  Trio trio;
  Client client(trio.b);
  client.queue("CLIENT", "REPLY", "SKIP");
  client.queue("INCR", "n");
  CHECK(client("INCR", "n") == 2);
}

TEST_CASE("forwarding: no user gains a right that it lacks on the primary") {
  Trio trio;
  const auto log_in = [&](std::string_view user) {
    auto client = std::make_unique<Client>(trio.b);
    client->must("AUTH", user, "secret");
    return client;
  };
  for (const char* user : {"narrow", "absent", "other-password", "no-multi", "no-select"}) {
    trio.b.must("ACL", "SETUSER", user, "on", ">secret", "~*", "+@all");
  }
  trio.a.must("ACL", "SETUSER", "narrow", "on", ">secret", "~own:*", "+@all", "-del");
  trio.a.must("ACL", "SETUSER", "other-password", "on", ">different", "~*", "+@all");
  trio.a.must("ACL", "SETUSER", "no-multi", "on", ">secret", "~*", "+@all", "-multi");
  trio.a.must("ACL", "SETUSER", "no-select", "on", ">secret", "~*", "+@all", "-select");

  const auto narrow = log_in("narrow");
  CHECK((*narrow)("SET", "own:k", 1) == "OK");
  CHECK((*narrow)("SET", "k", 1) == error("NOPERM"));
  CHECK((*narrow)("DEL", "own:k") == error("NOPERM"));
  CHECK((*narrow)("EVAL", "return redis.call('SET', 'k', 1)", 0) == error());
  CHECK((*log_in("absent"))("SET", "k", 1) == error("WRONGPASS"));
  CHECK((*log_in("other-password"))("SET", "k", 1) == error("WRONGPASS"));

  const auto no_multi = log_in("no-multi");
  no_multi->must("MULTI");
  no_multi->must("SET", "k", 1);
  CHECK((*no_multi)("EXEC") == error("EXECABORT"));

  const auto no_select = log_in("no-select");
  no_select->must("SELECT", 1);
  CHECK((*no_select)("SET", "k", 1) == error("NOPERM"));

  // Logging in again as another user must not keep the first one's connection.
  Client client(trio.b);
  client.must("SET", "own:k", 2);
  client.must("AUTH", "narrow", "secret");
  CHECK(client("SET", "k", 1) == error("NOPERM"));

  trio.a.must("CONFIG", "SET", "requirepass", "secret");
  CHECK(Client(trio.b)("SET", "k", 1) == error("NOAUTH"));
  CHECK(trio.a("KEYS", "*") == list("own:k"));
}

TEST_CASE("forwarding: to Redis, after handing over to it") {
  Server baton({"replica-client-policy forward"});
  Server redis(kRedis);
  replicate(redis, baton);
  RawClient client(baton);
  client.must("HELLO", 3);
  hand_over(baton, redis);
  CHECK(client("SADD", "s", "m") == 1);
  CHECK(client("SMEMBERS", "s").type == Response::Type::kSet);
  hand_over(redis, baton);
  CHECK(client("SCARD", "s") == 1);
}

TEST_CASE("forwarding: what is relayed counts as traffic") {
  Trio trio;
  const int64_t before = trio.b.info_number("total_net_output_bytes");
  Client(trio.b).must("SET", "k", std::string(1 << 20, 'v'));
  CHECK(trio.b.info_number("total_net_output_bytes") - before > 1 << 20);
}

}  // namespace baton::test
