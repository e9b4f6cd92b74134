#include "support/test.h"

namespace baton::test {
namespace {

constexpr int64_t kMegabyte = 1 << 20;

// Sets maxmemory to `room` more than is used now, and returns it.
int64_t leave_room(Server& server, int64_t room) {
  const int64_t limit = server.info_number("used_memory") + room;
  server.must("CONFIG", "SET", "maxmemory", limit);
  return limit;
}

// Writes keys of 10 kB, and returns how many were accepted.
int write_keys(Server& server, int count, const Words& options = {}) {
  const std::string value(10'000, 'v');
  int accepted = 0;
  for (int i = 0; i < count; ++i) {
    if (server("SET", fmt::format("new:{}", i), value, options) == "OK") ++accepted;
  }
  return accepted;
}

int64_t counted_memory(Server& server) {
  const std::string info = server("INFO", "memory").text;
  const auto field = [&](std::string_view name) {
    return std::stoll(info.substr(info.find(name) + name.size()));
  };
  return field("used_memory:") - field("mem_not_counted_for_evict:");
}

TEST_CASE("maxmemory: written to at ten times the limit, every policy stays within it") {
  for (const char* policy : {"allkeys-lru", "allkeys-lfu", "allkeys-random", "volatile-lru",
                             "volatile-lfu", "volatile-random", "volatile-ttl"}) {
    CAPTURE(policy);
    Server server({fmt::format("maxmemory-policy {}", policy)});
    const int64_t limit = leave_room(server, kMegabyte / 2);
    const int count = static_cast<int>(10 * limit / 10'000);
    CHECK(write_keys(server, count, {"EX", "1000"}) == count);
    CHECK(server.info_number("used_memory_peak") < limit + (kMegabyte / 4));
    const int64_t kept = server("DBSIZE").integer();
    CHECK(kept > 20);
    CHECK(server.info_number("evicted_keys") >= count - kept);
    CHECK(server.info("maxmemory_policy") == policy);
  }
}

TEST_CASE("maxmemory: with nothing to evict, what would grow is refused") {
  for (const char* policy : {"noeviction", "volatile-lru"}) {
    Server server({fmt::format("maxmemory-policy {}", policy)});
    leave_room(server, kMegabyte);
    const int accepted = write_keys(server, 200);
    CHECK(accepted > 50);
    CHECK(accepted < 110);
    CHECK(server("DBSIZE") == accepted);
    CHECK(server.info("errorstat_OOM") == fmt::format("count={}", 200 - accepted));
    server.must("FLUSHALL");
    CHECK(server("SET", "k", 1) == "OK");
  }
}

TEST_CASE("maxmemory: transactions and scripts are refused as Redis refuses them") {
  Server server(each_program());
  server.must("MSET", "a", 1, "b", 2, "c", 3);
  Client growing(server);
  Client shrinking(server);
  growing.must("MULTI");
  growing.must("SET", "k", 1);
  shrinking.must("MULTI");
  shrinking.must("DEL", "c");
  server.must("CONFIG", "SET", "maxmemory", 1);

  CHECK(server("SET", "k", 1) == error("OOM command not allowed when used memory > 'maxmemory'."));
  CHECK(server("GET", "a") == "1");
  CHECK(server("DEL", "a") == 1);
  CHECK(growing("EXEC") == error("EXECABORT Transaction discarded because of: OOM"));
  CHECK(shrinking("EXEC") == list(1));
  server.must("MULTI");
  CHECK(server("GET", "b") == error("OOM"));
  CHECK(server("EXEC") == error("EXECABORT"));

  const auto eval = [&](std::string_view script) { return server("EVAL", script, 0); };
  CHECK(eval("return redis.call('get', 'b')") == "2");
  CHECK(eval("return redis.call('set', 'k', 1)") == error("OOM"));
  CHECK(eval("redis.call('del', 'b') return redis.call('set', 'k', 1)") == "OK");
  CHECK(eval("#!lua\nreturn 1") == error("OOM"));
  CHECK(eval("#!lua flags=no-writes\nreturn 1") == 1);
  CHECK(eval("#!lua flags=allow-oom\nreturn redis.call('set', 'k', 2)") == "OK");
  CHECK(server.info_number("evicted_keys") == 0);
  EVENTUALLY(server.info_number("current_eviction_exceeded_time") > 0);

  server.must("CONFIG", "SET", "maxmemory", 0);
  CHECK(eval("return redis.call('set', 'k', 3)") == "OK");
}

TEST_CASE("maxmemory: an eviction reaches subscribers, watchers and replicas") {
  Server primary({"maxmemory-policy allkeys-random", "notify-keyspace-events Ee"});
  Server replica(each_program());
  replicate(replica, primary);
  primary.must("SET", "k", 1);
  Client subscriber(primary);
  subscriber.must("SUBSCRIBE", "__keyevent@0__:evicted");
  Client watcher(primary);
  watcher.must("WATCH", "k");
  watcher.must("MULTI");
  wait_in_sync(replica, primary);

  primary.must("CONFIG", "SET", "maxmemory", 1);
  CHECK(subscriber.receive() == list("message", "__keyevent@0__:evicted", "k"));
  CHECK(watcher("EXEC") == nil());
  EVENTUALLY(replica("DBSIZE") == 0);
  CHECK(replica.info("cmdstat_del").starts_with("calls=1,"));
}

TEST_CASE("maxmemory: evictions reach the append-only file") {
  Server server({"appendonly yes", "maxmemory-policy allkeys-lru"});
  leave_room(server, kMegabyte);
  CHECK(write_keys(server, 300) == 300);
  server.must("CONFIG", "SET", "maxmemory", 0);
  CHECK(server.info_number("evicted_keys") > 100);
  const std::string before = digest(server);
  server.restart();
  CHECK(digest(server) == before);
}

TEST_CASE("maxmemory: a replica evicts nothing until it is the primary") {
  Server primary;
  Server replica({"maxmemory 1", "maxmemory-policy allkeys-lru"});
  replicate(replica, primary);
  fill(primary, 100);
  wait_in_sync(replica, primary);
  replica.let_run(1);
  CHECK(replica("DBSIZE") == 100);
  replica.must("REPLICAOF", "NO", "ONE");
  EVENTUALLY(replica("DBSIZE") == 0);
}

TEST_CASE("maxmemory: nothing is evicted while writes are paused") {
  Server server({"maxmemory-policy allkeys-lru"});
  fill(server, 20'000);
  server.must("CLIENT", "PAUSE", 1'000'000, "WRITE");
  server.must("CONFIG", "SET", "maxmemory", 1);
  CHECK(server("EVAL_RO", "return 1", 0) == 1);
  server.let_run(1);
  CHECK(server("DBSIZE") == 20'000);

  // No write is needed to prompt it.
  server.must("CLIENT", "UNPAUSE");

  EVENTUALLY(server("DBSIZE") == 0);
}

TEST_CASE("maxmemory: what waits for a slow replica evicts nothing") {
  constexpr int kKeys = 2000;
  Server primary({"maxmemory-policy allkeys-lru", "repl-backlog-size 64kb", "rdbcompression no",
                  "shutdown-timeout 0"});
  const auto write_all = [&] {
    Client client(primary);
    for (int i = 0; i < kKeys; ++i)
      client.queue("SET", fmt::format("key:{}", i), std::string(10'000, 'v'));
    for (int i = 0; i < kKeys; ++i) REQUIRE(client.receive() == "OK");
  };
  RawClient replica(primary);
  replica.must("REPLCONF", "capa", "eof");
  const auto ask_for_sync = [&] {
    replica.send("PSYNC", "?", -1);
    EVENTUALLY(!replica.silent());
  };
  SUBCASE("of the stream") {
    ask_for_sync();
    write_all();
  }
  SUBCASE("of a snapshot, into which each write pushes the old value") {
    write_all();
    ask_for_sync();
  }
  const int64_t limit = counted_memory(primary) + (2 * kMegabyte);
  primary.must("CONFIG", "SET", "maxmemory", limit);
  write_all();
  CHECK(primary.info_number("used_memory") > limit + (10 * kMegabyte));
  CHECK(counted_memory(primary) < limit);
  CHECK(primary.info_number("evicted_keys") == 0);
  CHECK(primary.info_number("connected_slaves") == 1);
}

TEST_CASE("maxmemory: large values that are still being freed cost no other key") {
  Server server({"maxmemory-policy allkeys-random"});
  leave_room(server, 21 * kMegabyte);
  for (int i = 0; i < 100; ++i) {
    REQUIRE(server("SETRANGE", fmt::format("big:{}", i), (2 * kMegabyte) - 100, "v") != error());
    if (i >= 10) CHECK(server("DBSIZE").integer() >= 4);
    CHECK(server("DBSIZE").integer() <= 11);
  }
}

TEST_CASE("maxmemory: OBJECT, RESTORE and snapshots carry a key's use") {
  Server server(each_program(),
                {"maxmemory-policy allkeys-lfu", "lfu-log-factor 0", "lfu-decay-time 0"});
  server.must("SET", "k", 1);
  CHECK(server("OBJECT", "FREQ", "k") == 5);
  for (int i = 0; i < 10; ++i) server.must("GET", "k");
  CHECK(server("OBJECT", "FREQ", "k") == 15);
  CHECK(server("OBJECT", "IDLETIME", "k") == error("ERR An LFU maxmemory policy is selected"));
  const std::string payload = server("DUMP", "k").text;
  server.must("RESTORE", "often", 0, payload, "FREQ", 200);
  server.must("DEBUG", "RELOAD");
  CHECK(server("OBJECT", "FREQ", "often") == 200);

  server.must("CONFIG", "SET", "maxmemory-policy", "allkeys-lru");
  CHECK(server("OBJECT", "FREQ", "k") == error("ERR An LFU maxmemory policy is not selected"));
  server.must("RESTORE", "old", 0, payload, "IDLETIME", 5000);
  server.must("DEBUG", "RELOAD");
  CHECK(server("OBJECT", "IDLETIME", "old").integer() >= 5000);
  CHECK(server("OBJECT", "IDLETIME", "old").integer() < 6000);
}

TEST_CASE("maxmemory: a key's use passes between Baton and Redis") {
  const Words directives = {"maxmemory-policy allkeys-lfu", "lfu-decay-time 0"};
  Server first(kRedis, directives);
  Server second(directives);
  Server third(kRedis, directives);
  first.must("SET", "k", 1);
  first.must("RESTORE", "often", 0, first("DUMP", "k").text, "FREQ", 77);
  replicate(second, first);
  second.must("REPLICAOF", "NO", "ONE");
  replicate(third, second);
  CHECK(third("OBJECT", "FREQ", "often") == 77);
}

}  // namespace
}  // namespace baton::test
