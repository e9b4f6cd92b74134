// What the differential test cannot see: additions since Redis 7.0, waiting, and replication.

#include <set>

#include "support/test.h"

namespace baton::test {
namespace {

void fill_set(Server& server, std::string_view key, int count) {
  Words pairs;
  for (int i = 0; i < count; ++i) append_word(pairs, words(i, fmt::format("m{}", i)));
  server.must("ZADD", key, pairs);
}

Response scored(Server& server, std::string_view key) {
  return server.must("ZRANGE", key, 0, -1, "WITHSCORES");
}

TEST_CASE("ZRANK and ZREVRANK give the score on request") {
  Server server;
  server.must("ZADD", "z", 1, "a", "2.5", "b", 3, "c", 4, "d");
  CHECK(server("ZRANK", "z", "b", "WITHSCORE") == list(1, "2.5"));
  CHECK(server("ZREVRANK", "z", "b", "withscore") == list(2, "2.5"));
  CHECK(server("ZRANK", "z", "b", "WITHSCORES") == error("ERR syntax error"));
  CHECK(server("ZRANK", "z", "b", "WITHSCORE", "x") == error("ERR wrong number of arguments"));

  RawClient client(server);
  client.send("ZRANK", "z", "missing", "WITHSCORE");
  CHECK(client.read_line() == "*-1");
  client.must("HELLO", 3);
  CHECK(client("ZRANK", "z", "b", "WITHSCORE")[1].type == Response::Type::kDouble);
}

TEST_CASE("ZRANDMEMBER gives real members, and repeats them only for a negative count") {
  Server server;
  for (const int size : {20, 300}) {
    const std::string key = std::to_string(size);
    fill_set(server, key, size);
    for (const int count : {2, size / 10, size - 1, -2 * size}) {
      const Response picks = server("ZRANDMEMBER", key, count, "WITHSCORES");
      REQUIRE(picks.size() == 2 * std::abs(count));
      std::set<std::string> members;
      for (size_t i = 0; i < picks.size(); i += 2) {
        CHECK(picks[i] == "m" + picks[i + 1].text);
        members.insert(picks[i].text);
      }
      if (count > 0) CHECK(members.size() == count);
    }
  }
  CHECK(server("ZRANDMEMBER", "20", -4'000'000'000'000) == error("ERR"));
  CHECK(server("ZCARD", "20") == 20);
}

TEST_CASE("blocked pops are served in the order in which they came") {
  Server server(each_program());
  Client first(server);
  Client second(server);
  Client third(server);
  first.send("BZPOPMAX", "other", "z", 0);
  EVENTUALLY(server.info_number("blocked_clients") == 1);
  second.send("BZMPOP", 0, 2, "other", "z", "MIN", "COUNT", 5);
  EVENTUALLY(server.info_number("blocked_clients") == 2);
  third.send("BZPOPMIN", "z", 0);
  EVENTUALLY(server.info_number("blocked_clients") == 3);

  server.must("SET", "other", "not a sorted set");
  server.must("DEL", "other");
  server.must("ZADD", "z", 1, "a", 2, "b", 3, "c");
  CHECK(first.receive() == list("z", "c", "3"));
  CHECK(second.receive() == list("z", list(list("a", "1"), list("b", "2"))));
  CHECK(server.info_number("blocked_clients") == 1);

  server.must("ZADD", "source", 7, "d");
  server.must("ZUNIONSTORE", "z", 1, "source");
  CHECK(third.receive() == list("z", "d", "7"));
  CHECK(server("EXISTS", "z") == 0);
}

TEST_CASE("ACL and routing see every key that GEORADIUS may write") {
  Server server;
  CHECK(server("COMMAND", "GETKEYS", "GEORADIUS", "g", 1, 1, 1, "km", "STORE", "a", "STORE", "b") ==
        list("g", "a", "b"));
}

TEST_CASE("a Redis replica gets pops, ranges of names and searches as what they did") {
  Server primary;
  Server replica(kRedis);
  replicate(replica, primary);
  fill_set(primary, "z", 600);

  Client waiting(primary);
  waiting.send("BZPOPMIN", "queue", 0);
  EVENTUALLY(primary.info_number("blocked_clients") == 1);
  primary.must("ZADD", "queue", 1, "a", 2, "b", 3, "c", 4, "d");
  CHECK(waiting.receive() == list("queue", "a", "1"));
  primary.must("ZMPOP", 2, "missing", "queue", "MAX", "COUNT", 2);
  // The scores differ, so which members these select is each server's own affair.
  CHECK(primary("ZRANGESTORE", "copy", "z", "[m2", "[m4", "BYLEX").integer() > 0);
  CHECK(primary("ZREMRANGEBYLEX", "z", "[m2", "[m3").integer() > 0);
  CHECK(primary("GEOSEARCHSTORE", "near", "z", "FROMLONLAT", -179, -85, "BYRADIUS", 500, "km",
                "COUNT", 300, "STOREDIST") == 300);
  wait_in_sync(replica, primary);

  CHECK(scored(replica, "queue") == list("b", "2"));
  for (const char* key : {"z", "copy", "near"}) CHECK(scored(replica, key) == scored(primary, key));
  const std::string calls = replica.must("INFO", "commandstats").text;
  for (const char* name : {"bzpopmin", "zmpop", "zremrangebylex", "geosearchstore"}) {
    CHECK_FALSE(contains(calls, name));
  }
}

}  // namespace
}  // namespace baton::test
