#include "store/expiry_sweep.h"

#include <doctest/doctest.h>

#include "unit/store/watched_keyspace.h"

namespace baton {
namespace {

constexpr Micros kNoHurry = INT64_MAX;
constexpr Micros kNoTime = 0;

struct Swept : WatchedKeyspace {
  void fill(size_t index, std::string_view prefix, int count, UnixMs deadline) {
    for (int i = 0; i < count; ++i) {
      keyspace.database(index).set(std::string(prefix) + std::to_string(i), "v", deadline, kWrite);
    }
  }

  ExpirySweep sweep{keyspace};
};

TEST_CASE_FIXTURE(Swept, "expiry sweep: removes what has expired, in every database") {
  for (const size_t index : {0, 7, 15}) {
    fill(index, "gone", 1000, kNow - 1);
    fill(index, "lasting", 10, kNever);
  }
  CHECK(!sweep.run(kNoHurry));
  CHECK(keyspace.key_count() == 30);
  CHECK(keyspace.stats().expired_keys == 3000);
}

TEST_CASE_FIXTURE(Swept, "expiry sweep: stops when time is up, and no database starves another") {
  fill(0, "gone", 5000, kNow - 1);
  fill(1, "gone", 5000, kNow - 1);
  CHECK(sweep.run(kNoTime));
  CHECK(sweep.run(kNoTime));
  for (const size_t index : {0, 1}) {
    CHECK(keyspace.database(index).size() < 5000);
    CHECK(keyspace.database(index).size() > 4900);
  }
}

TEST_CASE_FIXTURE(Swept, "expiry sweep: its last samples are as small as its first") {
  fill(0, "gone", 100'000, kNow - 1);
  size_t largest = 0;
  for (bool more = true; more;) {
    const size_t before = keyspace.key_count();
    more = sweep.run(kNoTime);
    largest = std::max(largest, before - keyspace.key_count());
  }
  CHECK(keyspace.key_count() == 0);
  CHECK(largest < 100);
}

TEST_CASE_FIXTURE(Swept, "expiry sweep: a few expired keys among many are found in one lap") {
  fill(0, "alive", 3200, kNow);
  fill(0, "gone", 3, kNow - 1);
  for (int run = 0; run < 110; ++run) CHECK(!sweep.run(kNoTime));
  CHECK(db.size() == 3200);
}

TEST_CASE_FIXTURE(Swept, "expiry sweep: takes a large hash's fields a few at a time") {
  std::map<std::string, UnixMs> fields = {{"lasting", kNever}};
  for (int i = 0; i < 500; ++i) fields[std::to_string(i)] = kNow - 1;
  put_fields("h", fields);
  const Value& value = *db.peek("h")->value();
  CHECK(sweep.run(kNoTime));
  CHECK(value.size() > 400);
  CHECK(!sweep.run(kNoHurry));
  CHECK(value.size() == 1);
  CHECK(db.contents().keys_with_expiring_fields().empty());
}

TEST_CASE_FIXTURE(Swept, "expiry sweep: estimates how long keys have left") {
  fill(0, "k", 100, kNow + 5000);
  sweep.run(kNoHurry);
  CHECK(sweep.average_ttl(0) == 5000);
  CHECK(sweep.average_ttl(1) == 0);
  fill(0, "k", 100, kNever - 1);
  for (int run = 0; run < 1000; ++run) sweep.run(kNoHurry);
  CHECK(sweep.average_ttl(0) > INT64_MAX / 2);
  keyspace.flush(0, Keyspace::Freeing::kNow);
  sweep.run(kNoHurry);
  CHECK(sweep.average_ttl(0) == 0);
}

}  // namespace
}  // namespace baton
