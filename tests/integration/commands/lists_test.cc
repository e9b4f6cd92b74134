#include "support/test.h"

// What the differential test cannot see. Tests that run with each program show that Redis agrees.
namespace baton::test {
namespace {

void block(Server& server, Client& client, const auto&... command) {
  const int64_t before = server.info_number("blocked_clients");
  client.send(command...);
  EVENTUALLY(server.info_number("blocked_clients") == before + 1);
}

TEST_CASE("a list is a listpack while it is short") {
  Server server({"list-max-listpack-size 4"});
  server.must("RPUSH", "l", 1, 2, 3, 4);
  CHECK(server("OBJECT", "ENCODING", "l") == "listpack");
  server.must("RPUSH", "l", 5);
  CHECK(server("OBJECT", "ENCODING", "l") == "quicklist");
  server.must("LTRIM", "l", 0, 2);
  CHECK(server("OBJECT", "ENCODING", "l") == "quicklist");
  server.must("RPOP", "l");
  CHECK(server("OBJECT", "ENCODING", "l") == "listpack");
  server.must("LSET", "l", 0, std::string(9000, 'x'));
  CHECK(server("OBJECT", "ENCODING", "l") == "quicklist");
}

TEST_CASE("LPOS refuses a rank that cannot be negated") {
  Server server;
  CHECK(server("LPOS", "l", "a", "RANK", INT64_MIN) == error("ERR value is out of range"));
}

TEST_CASE("clients that wait for a list are served in the order they came") {
  Server server(each_program());
  Client first(server);
  Client second(server);
  Client third(server);
  Client fourth(server);
  block(server, first, "BRPOP", "other", "l", 0);
  block(server, second, "BLMPOP", 0, 1, "l", "LEFT", "COUNT", 2);
  block(server, third, "BLMOVE", "l", "moved", "LEFT", "LEFT", 0);
  block(server, fourth, "BLPOP", "l", 0);
  CHECK(server("RPUSH", "l", "a", "b", "c", "d") == 4);
  CHECK(first.receive() == list("l", "d"));
  CHECK(second.receive() == list("l", list("a", "b")));
  CHECK(third.receive() == "c");
  CHECK(server.info_number("blocked_clients") == 1);
  server.must("RPUSH", "l", "e");
  CHECK(fourth.receive() == list("l", "e"));
  CHECK(server("EXISTS", "l") == 0);
}

TEST_CASE("a moved element wakes those who wait for its destination") {
  Server server(each_program());
  Client mover(server);
  Client taker(server);
  block(server, taker, "BLPOP", "b", 0);
  block(server, mover, "BRPOPLPUSH", "a", "b", 0);
  server.must("RPUSH", "unsorted", 2, 1);
  server.must("SORT", "unsorted", "STORE", "a");
  CHECK(mover.receive() == "2");
  CHECK(taker.receive() == list("b", "2"));
}

TEST_CASE("a waiting move loses nothing to a destination of the wrong type") {
  Server server(each_program());
  Client mover(server);
  block(server, mover, "BLMOVE", "a", "b", "LEFT", "LEFT", 0);
  server.must("SET", "b", "string");
  server.must("RPUSH", "a", "kept");
  CHECK(mover.receive() == error("WRONGTYPE"));
  CHECK(server("LRANGE", "a", 0, -1) == list("kept"));
}

TEST_CASE("a wait for a list ends at its timeout, and never starts in a transaction") {
  Server server(each_program());
  CHECK(server("BLPOP", "l", 0.01) == nil());
  CHECK(server("BLMPOP", 0.01, 1, "l", "LEFT") == nil());
  CHECK(server("BLMOVE", "l", "m", "LEFT", "LEFT", 0.01) == nil());
  server.must("MULTI");
  server.must("BLPOP", "l", 0);
  server.must("BLMPOP", 0, 1, "l", "LEFT");
  server.must("BLMOVE", "l", "m", "LEFT", "LEFT", 0);
  CHECK(server("EXEC") == list(nil(), nil(), nil()));
}

TEST_CASE("a waiting client sees only what a transaction leaves") {
  Server server(each_program());
  Client waiter(server);
  block(server, waiter, "BLPOP", "l", 0);
  server.must("MULTI");
  server.must("RPUSH", "l", "gone");
  server.must("DEL", "l");
  server.must("EXEC");
  server.must("SET", "l", "string");
  server.must("DEL", "l");
  server.must("RPUSH", "l", "stays");
  CHECK(waiter.receive() == list("l", "stays"));
}

TEST_CASE("a replica gets blocking list commands as the pops that they made") {
  Server primary;
  Server replica(kRedis);
  replicate(replica, primary);
  Client waiter(primary);
  block(primary, waiter, "BLMPOP", 0, 2, "other", "l", "RIGHT", "COUNT", 2);
  primary.must("RPUSH", "l", 1, 2, 3, 4, 5, 6, 7, 8, 9);
  CHECK(waiter.receive() == list("l", list("9", "8")));
  primary.must("BLPOP", "other", "l", 0);
  primary.must("LMPOP", 1, "l", "LEFT", "COUNT", 2);
  primary.must("BLMOVE", "l", "m", "LEFT", "RIGHT", 0);
  primary.must("BRPOPLPUSH", "l", "m", 0);
  primary.must("LTRIM", "l", 0, -1);
  wait_in_sync(replica, primary);

  CHECK(replica("LRANGE", "l", 0, -1) == list("5", "6"));
  CHECK(replica("LRANGE", "m", 0, -1) == list("7", "4"));
  const std::string received = replica("INFO", "commandstats").text;
  for (const char* name : {"blpop", "lmpop", "blmpop", "blmove", "brpoplpush", "ltrim"}) {
    CHECK_MESSAGE(!contains(received, fmt::format("cmdstat_{}:", name)), name);
  }
  CHECK(contains(received, "cmdstat_lpop:calls=2,"));
}

}  // namespace
}  // namespace baton::test
