// Commands whose effects on many items reach replicas as other commands, each with the key in it.

#include "support/test.h"

namespace baton::test {
namespace {

constexpr int kItems = 8000;

struct Pair {
  Pair() { replicate(replica, primary); }

  // Runs the Lua statement for each `i`.
  void for_each_item(std::string_view statement) {
    primary.must("EVAL", fmt::format("for i = 1, {} do {} end", kItems, statement), 0);
  }

  // A stream at `key` whose entries are all pending.
  void make_stream() {
    for_each_item("redis.call('XADD', 's', i, 'f', 'v')");
    primary.must("XGROUP", "CREATE", "s", "g", 0);
    primary.must("XREADGROUP", "GROUP", "g", "c", "STREAMS", "s", ">");
    for_each_item("redis.call('XCLAIM', 's', 'g', 'c', 0, i, 'RETRYCOUNT', i % 2)");
    primary.must("RENAME", "s", key);
  }

  // Runs the command, and checks that the replica follows it.
  int64_t keys_logged_by(const auto&... command) {
    const int64_t before = primary.info_number("master_repl_offset");
    primary.must(command...);
    const int64_t logged = primary.info_number("master_repl_offset") - before;
    wait_in_sync(replica, primary);
    CHECK(digest(replica) == digest(primary));
    CHECK(primary.info_number("sync_full") == 1);
    return logged / std::ssize(key);
  }

  void check_same_group() {
    const auto state = [&](Server& server) {
      return server("XINFO", "STREAM", key, "FULL", "COUNT", 0).field("groups")[0].field("pending");
    };
    CHECK(state(replica) == state(primary));
  }

  // It outweighs all the items together.
  const std::string key = std::string(400'000, 'k');
  Server primary;
  Server replica{each_program()};
};

TEST_CASE_FIXTURE(Pair, "long effects: claims of deleted entries log the key once") {
  make_stream();
  primary.must("XTRIM", key, "MAXLEN", 0);
  CHECK(keys_logged_by("XCLAIM", key, "g", "c", 0, 1, 2, 3) == 1);
  CHECK(keys_logged_by("XAUTOCLAIM", key, "g", "c", 0, 0, "COUNT", kItems) == 1);
  CHECK(replica("XPENDING", key, "g")[0] == 0);
}

TEST_CASE_FIXTURE(Pair, "long effects: deliveries log the key once for each delivery count") {
  make_stream();
  CHECK(keys_logged_by("XAUTOCLAIM", key, "g", "c", 0, 0, "COUNT", kItems) == 2);
  check_same_group();
  CHECK(keys_logged_by("XREADGROUP", "GROUP", "g", "c", "STREAMS", key, 0) == 2);
  check_same_group();
  // The counts of these entries go to 4, 3, 5, 4 and 6.
  CHECK(keys_logged_by("XCLAIM", key, "g", "c", 0, 1, 2, 1, 2, 1) == 4);
  check_same_group();
}

TEST_CASE_FIXTURE(Pair, "long effects: SPOP logs the key once") {
  for_each_item("redis.call('SADD', 's', i)");
  primary.must("RENAME", "s", key);
  CHECK(keys_logged_by("SPOP", key, kItems - 1) == 1);
}

TEST_CASE_FIXTURE(Pair, "long effects: a stored result logs the key to delete it and to fill it") {
  for_each_item("redis.call('GEOADD', 'places', i / 1000, 0, i)");
  CHECK(keys_logged_by("GEOSEARCHSTORE", key, "places", "FROMLONLAT", 0, 0, "BYRADIUS", 9000,
                       "km") == 2);
  CHECK(keys_logged_by("SORT", "places", "BY", "weight:*", "ALPHA", "STORE", key) == 2);
  CHECK(replica("LLEN", key) == kItems);
}

TEST_CASE_FIXTURE(Pair, "long effects: under a short key they come in several commands") {
  for_each_item("redis.call('GEOADD', 'places', i / 1000, 0, i)");
  wait_in_sync(replica, primary);
  replica.must("CONFIG", "RESETSTAT");
  keys_logged_by("GEOSEARCHSTORE", "near", "places", "FROMLONLAT", 0, 0, "BYRADIUS", 9000, "km");
  CHECK(contains(replica("INFO", "commandstats").text, "cmdstat_zadd:calls=16,"));
}

}  // namespace
}  // namespace baton::test
