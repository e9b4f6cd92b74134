#include "store/types/set.h"

#include <doctest/doctest.h>

#include <map>
#include <set>
#include <string>

#include "support/dice.h"
#include "support/words.h"

namespace baton {
namespace {

using test::Dice;
using test::Words;
using Members = std::multiset<std::string>;

Members members_of(const Set& set) {
  Members members;
  set.for_each([&](std::string_view member) { members.emplace(member); });
  return members;
}

Members scanned(const Set& set) {
  Members members;
  uint64_t cursor = 0;
  do {
    cursor = set.scan(cursor, [&](std::string_view member) { members.emplace(member); });
  } while (cursor != 0);
  return members;
}

void fill(Set& set, std::string_view prefix, size_t count, const StoreSettings& settings = {}) {
  for (size_t i = 0; i < count; ++i) set.insert(std::string(prefix) + std::to_string(i), settings);
}

TEST_CASE("an intset stays sorted as its numbers widen") {
  Dice dice(1);
  Intset numbers;
  std::set<int64_t> model;
  for (int step = 0; step < 3000; ++step) {
    const int64_t number = dice.between(-8, 7) * (int64_t{1} << dice.below(1 + (step / 49) % 61));
    if (dice.percent(60)) {
      REQUIRE(numbers.insert(number) == model.insert(number).second);
    } else {
      REQUIRE(numbers.erase(number) == (model.erase(number) == 1));
    }
    REQUIRE(numbers.contains(number) == model.contains(number));
    REQUIRE(numbers.size() == model.size());
    size_t index = 0;
    for (const int64_t expected : model) REQUIRE(numbers.at(index++) == expected);
  }
  CHECK(Intset::from_bytes(numbers.bytes())->bytes() == numbers.bytes());
}

TEST_CASE("an intset is as narrow as its numbers allow") {
  const std::map<int64_t, size_t> widths = {
      {INT16_MIN, 2}, {INT16_MAX, 2}, {INT16_MIN - 1, 4},          {INT16_MAX + 1, 4},
      {INT32_MIN, 4}, {INT32_MAX, 4}, {INT32_MAX + int64_t{1}, 8}, {INT64_MIN, 8}};
  for (const auto& row : widths) {
    Intset numbers;
    numbers.insert(row.first);
    CHECK(numbers.bytes().size() == 8 + row.second);
    CHECK(numbers.at(0) == row.first);
  }
}

TEST_CASE("a set behaves as std::set does, in every encoding") {
  const StoreSettings settings{.set_max_intset_entries = 40, .set_max_listpack_entries = 30};
  const Words odd = {
      "", "-0", "01", "9223372036854775808", std::string(254, 'x'), std::string(255, 'x')};
  Dice dice(2);
  std::set<std::string_view> encodings;
  for (int round = 0; round < 60; ++round) {
    const size_t range = 5 + dice.below(100);
    const size_t odd_percent = dice.below(3);
    Set set;
    Members model;
    for (int step = 0; step < 200; ++step) {
      const auto member =
          dice.percent(odd_percent) ? dice.pick(odd) : std::to_string(dice.below(range));
      const bool present = model.erase(member) == 1;
      REQUIRE(set.contains(member) == present);
      if (dice.percent(60)) {
        REQUIRE(set.insert(member, settings) == !present);
        model.insert(member);
      } else {
        REQUIRE(set.erase(member) == present);
      }
      REQUIRE(set.size() == model.size());
    }
    CHECK(members_of(set) == model);
    CHECK(scanned(set) == model);
    const auto copy = set.clone();
    CHECK(copy->encoding() == set.encoding());
    CHECK(members_of(static_cast<const Set&>(*copy)) == model);
    encodings.insert(set.encoding());
  }
  CHECK(encodings.size() == 3);
}

TEST_CASE("a set changes encoding exactly at the limits") {
  const auto after = [](std::string_view prefix, size_t count, std::string_view member,
                        const StoreSettings& settings = {}) {
    Set set;
    fill(set, prefix, count, settings);
    set.insert(member, settings);
    return set.encoding();
  };
  CHECK(after("", 511, "-1") == "intset");
  CHECK(after("", 512, "0") == "intset");
  CHECK(after("", 512, "-1") == "hashtable");
  CHECK(after("", 127, "x") == "listpack");
  CHECK(after("", 128, "x") == "hashtable");
  CHECK(after("m", 127, "x") == "listpack");
  CHECK(after("m", 128, "m0") == "listpack");
  CHECK(after("m", 128, "x") == "hashtable");
  CHECK(after("m", 1, std::string(64, 'x')) == "listpack");
  CHECK(after("m", 1, std::string(65, 'x')) == "hashtable");
  CHECK(after("1000", 1, "x", {.set_max_listpack_value = 4}) == "hashtable");
  CHECK(after("", 1, "1", {.set_max_intset_entries = 0}) == "listpack");
}

TEST_CASE("draws and samples of a set are fair") {
  constexpr size_t kMembers = 40;
  constexpr size_t kExpected = 400;
  for (const StoreSettings& settings :
       {StoreSettings{}, StoreSettings{.set_max_intset_entries = 0},
        StoreSettings{.set_max_intset_entries = 0, .set_max_listpack_entries = 0}}) {
    Set set;
    fill(set, "", kMembers, settings);
    for (const size_t count : {1, 4, 20, 40}) {
      CAPTURE(set.encoding());
      CAPTURE(count);
      std::map<std::string, size_t> seen;
      for (size_t i = 0; i < kExpected * kMembers / count; ++i) {
        std::set<std::string> sample;
        if (count == 1) {
          sample.emplace(set.random().view());
        } else {
          set.sample(count, [&](std::string_view member) { sample.emplace(member); });
        }
        REQUIRE(sample.size() == count);
        for (const std::string& member : sample) ++seen[member];
      }
      CHECK(seen.size() == kMembers);
      // Ten standard deviations.
      for (const auto& row : seen) CHECK((row.second > 200 && row.second < 600));
    }
  }
}

TEST_CASE("a set's sampled memory is near what a full count gives") {
  Set set;
  fill(set, std::string(100, 'm'), 2000);
  CHECK(set.memory(0) > 2000 * 100);
  CHECK(set.memory(5) == doctest::Approx(set.memory(0)).epsilon(0.1));
}

}  // namespace
}  // namespace baton
