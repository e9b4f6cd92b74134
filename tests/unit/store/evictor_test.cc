#include "store/evictor.h"

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "unit/store/watched_keyspace.h"

namespace baton {
namespace {

using enum EvictionPolicy;

constexpr UnixMs kMinute = 60'000;

struct Fixture : WatchedKeyspace {
  void fill(Database& into, std::string_view prefix, int count, UnixMs deadline = kNever) {
    for (int i = 0; i < count; ++i) into.set(fmt::format("{}{}", prefix, i), "v", deadline, kWrite);
  }
  int read(std::string_view prefix, int count) {
    int found = 0;
    for (int i = 0; i < count; ++i)
      found += db.find(fmt::format("{}{}", prefix, i)) != nullptr ? 1 : 0;
    return found;
  }
  // Returns how many went.
  int evict(int most) {
    int count = 0;
    while (count < most && evictor.evict_one()) ++count;
    return count;
  }

  Evictor evictor{keyspace};
};

TEST_CASE_FIXTURE(Fixture, "evictor: an eviction is dropped, announced and counted") {
  fill(db, "k", 1);
  heard();
  CHECK_FALSE(evictor.evict_one());
  settings.maxmemory_policy = kAllKeysLru;
  CHECK(evict(2) == 1);
  CHECK(heard() == "dropped k0, changed k0, evicted k0");
  CHECK(keyspace.stats().evicted_keys == 1);
}

TEST_CASE_FIXTURE(Fixture, "evictor: each policy takes all that it may, in every database") {
  for (const auto policy : {kVolatileLru, kVolatileLfu, kVolatileRandom, kVolatileTtl, kAllKeysLru,
                            kAllKeysLfu, kAllKeysRandom}) {
    settings.maxmemory_policy = policy;
    fill(db, "lasting", 100);
    fill(db, "brief", 100, kMinute);
    fill(keyspace.database(9), "brief", 50, kMinute);
    const bool spares_lasting = policy >= kVolatileLru;
    CHECK(evict(1000) == (spares_lasting ? 150 : 250));
    CHECK(read("lasting", 100) == (spares_lasting ? 100 : 0));
  }
}

TEST_CASE_FIXTURE(Fixture, "evictor: what is wanted outlasts what is not") {
  SUBCASE("by recency") {
    settings.maxmemory_policy = kAllKeysLru;
    fill(db, "wanted", 1000);
    fill(db, "other", 1000);
    keyspace.set_time(kMinute);
    read("wanted", 1000);
  }
  SUBCASE("by frequency") {
    settings.maxmemory_policy = kAllKeysLfu;
    fill(db, "wanted", 1000);
    read("wanted", 1000);
    keyspace.set_time(kNow + 5000);
    fill(db, "other", 1000);
  }
  SUBCASE("by deadline") {
    settings.maxmemory_policy = kVolatileTtl;
    fill(db, "wanted", 1000, 2 * kMinute);
    fill(db, "other", 1000, kMinute);
  }
  CHECK(evict(500) == 500);
  CHECK(read("wanted", 1000) > 980);
}

TEST_CASE_FIXTURE(Fixture, "evictor: a candidate that has lost its deadline is spared") {
  settings.maxmemory_policy = kVolatileLru;
  fill(db, "k", 5, kMinute);
  CHECK(evict(1) == 1);
  fill(db, "k", 5);
  fill(db, "brief", 3, kMinute);
  CHECK(evict(10) == 3);
  CHECK(read("k", 5) == 5);
}

TEST_CASE("usage: frequency rises ever more slowly, and decays") {
  StoreSettings settings{.maxmemory_policy = kAllKeysLfu};
  Usage usage(settings);
  uint32_t bits = usage.fresh();
  CHECK(usage.frequency(bits) == 5);
  for (int i = 0; i < 10'000; ++i) bits = usage.touched(bits);
  const int often = usage.frequency(bits);
  CHECK(often > 25);
  CHECK(often < 80);

  usage.set_time(10 * kMinute);
  CHECK(usage.frequency(bits) == often - 10);
  settings.lfu_decay_time = 0;
  CHECK(usage.frequency(bits) == often);
  settings.lfu_log_factor = 0;
  for (int i = 0; i < 300; ++i) bits = usage.touched(bits);
  CHECK(usage.frequency(bits) == 255);
}

TEST_CASE("usage: what one policy recorded makes sense to another") {
  StoreSettings settings;
  Usage usage(settings);
  usage.set_time(1000 * kMinute);
  const uint32_t timed = usage.fresh();
  settings.maxmemory_policy = kVolatileLfu;
  const uint32_t counted = usage.used_as_often(200);
  usage.set_time(1002 * kMinute);
  CHECK(usage.frequency(timed) == 3);
  CHECK(usage.idle_seconds(counted) == 120);
}

}  // namespace
}  // namespace baton
