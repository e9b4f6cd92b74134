#include "support/test.h"

namespace baton::test {
namespace {

void write_varied_data(Server& server) {
  fill(server, 3000);
  server.must("MSET", "number", -12345, "", "empty key", "packed", std::string(200'000, 'z'));
  server.must("SET", "expiring", 1, "EX", 100'000);
  server.must("SELECT", 15);
  server.must("SET", std::string("\0\r\n", 3), "binary");
  server.must("SELECT", 0);
}

void check_copies(Server& primary, Server& replica) {
  write_varied_data(primary);
  replica.must("SET", "stale", 1);
  replicate(replica, primary);
  CHECK(digest(replica) == digest(primary));
  CHECK(replica("PEXPIRETIME", "expiring") == primary("PEXPIRETIME", "expiring"));
  primary.must("APPEND", "packed", "more");
  wait_in_sync(replica, primary);
  CHECK(digest(replica) == digest(primary));
}

}  // namespace

TEST_CASE("full sync: from Baton, streamed or through a file") {
  const Program program = each_program();
  for (const char* directive : {"repl-diskless-sync yes", "repl-diskless-sync no"}) {
    Server primary({directive});
    Server replica(program);
    check_copies(primary, replica);
    CHECK(primary.dir().names() == Words{"server.conf"});
  }
}

TEST_CASE("full sync: from Redis, streamed or through a file") {
  for (const char* directive : {"repl-diskless-sync yes", "repl-diskless-sync no"}) {
    Server primary(kRedis, {directive});
    Server replica;
    check_copies(primary, replica);
  }
}

TEST_CASE("full sync: writes during a stalled transfer arrive exactly once") {
  Server primary({"rdbcompression no"});
  Server replica(each_program());
  Relay link(primary.port());
  constexpr int kKeys = 20'000;
  fill(primary, kKeys, 1000);
  link.on(kToClient, "key:", kHold);
  replica.must("REPLICAOF", "127.0.0.1", link.port());
  EVENTUALLY(link.triggered() == 1);

  for (int i = 0; i < kKeys; i += 100) {
    primary.must("APPEND", fmt::format("key:{}", i), "once");
    primary.must("RENAME", fmt::format("key:{}", i + 1), fmt::format("moved:{}", i));
    primary.must("INCR", "counter");
  }
  primary.must("SWAPDB", 0, 1);
  link.release();
  wait_in_sync(replica, primary);
  CHECK(digest(replica) == digest(primary));
  CHECK(primary.info_number("sync_full") == 1);
}

TEST_CASE("full sync: a transfer that is cut off is started again") {
  Server primary(each_program());
  Server replica;
  Relay link(primary.port());
  fill(primary, 5000);
  link.on(kToClient, "key:77", kCut);
  replicate(replica, primary, link.port());
  CHECK(digest(replica) == digest(primary));
  CHECK(primary.info_number("sync_full") == 2);
}

TEST_CASE("full sync: several replicas can ask at once, during a BGSAVE") {
  Server primary;
  Server one;
  Server two(kRedis);
  fill(primary, 20'000);
  primary.must("BGSAVE");
  for (Server* replica : {&one, &two}) replica->must("REPLICAOF", "127.0.0.1", primary.port());
  primary.must("DEL", "key:1");
  for (Server* replica : {&one, &two}) {
    wait_in_sync(*replica, primary);
    CHECK(digest(*replica) == digest(primary));
  }
}

TEST_CASE("full sync: SYNC gives a sized snapshot and then the stream") {
  Server primary(each_program());
  primary.must("SET", "old", 1);
  RawClient replica(primary);
  replica.send("SYNC");
  std::string header;
  while (header.empty()) header = replica.read_line();
  REQUIRE(header.starts_with("$"));
  CHECK(replica.read(std::stoul(header.substr(1))).starts_with("REDIS00"));

  primary.must("SET", "new", 2);
  const auto next = [&] {
    Response command = replica.receive();
    return command.size() == 1 ? replica.receive() : command;
  };
  CHECK(next() == list("SELECT", "0"));
  CHECK(next() == list("SET", "new", "2"));
}

TEST_CASE("full sync: redis-cli --rdb fetches a snapshot that Redis loads") {
  Server primary;
  Server redis(kRedis);
  write_varied_data(primary);
  redis.kill();
  CHECK(contains(primary.cli("--rdb", redis.dir() / "dump.rdb"), "Transfer finished with success"));
  redis.start();
  CHECK(digest(redis) == digest(primary));
}

}  // namespace baton::test
