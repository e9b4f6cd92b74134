#include <algorithm>
#include <set>

#include "support/dice.h"
#include "unit/store/hash_model.h"

namespace baton {
namespace {

constexpr StoreSettings kAlwaysTable{.hash_max_listpack_entries = 0};
constexpr StoreSettings kAlwaysPacked{.hash_max_listpack_value = 1000};

// Fields named 0, 1 and so on. The first `expired` have the deadline 10.
std::unique_ptr<Hash> numbered(int count, int expired, const StoreSettings& settings) {
  auto hash = std::make_unique<Hash>();
  for (int i = 0; i < count; ++i) {
    hash->put({std::to_string(i), "v", i < expired ? 10 : kNever}, settings);
  }
  return hash;
}

void check_reads(const Hash& hash, const HashModel& model, UnixMs now) {
  HashModel alive = model;
  std::erase_if(alive, [&](const auto& field) { return field.second.second < now; });
  UnixMs first = kNever;
  for (const auto& [name, field] : model) {
    first = std::min(first, field.second);
    const auto found = hash.find(name, now);
    REQUIRE(found.has_value() == alive.contains(name));
    if (found) REQUIRE(std::pair(std::string(found->text.view()), found->deadline) == field);
  }
  REQUIRE(model_of(hash, now) == alive);
  REQUIRE(hash.size() == model.size());
  REQUIRE(hash.count(now) == alive.size());
  REQUIRE(hash.first_field_deadline() == first);
  REQUIRE(hash.all_fields_expired(now) == (alive.empty() && !model.empty()));
}

void remove_expired(Hash& hash, HashModel& model, UnixMs now, size_t most) {
  const size_t expired = hash.size() - hash.count(now);
  const auto names = hash.remove_expired_fields(now, most);
  REQUIRE(names.size() == std::min(expired, most));
  for (const std::string& name : names) {
    REQUIRE(model.at(name).second < now);
    model.erase(name);
  }
}

void run_against_model(uint64_t seed, const StoreSettings& settings) {
  test::Dice dice(seed);
  const size_t names = 2 + dice.below(30);
  const size_t timed_percent = dice.below(3) * 50;
  Hash hash;
  HashModel model;
  for (int step = 0; step < 300; ++step) {
    const size_t number = dice.below(names);
    const std::string name = std::string(number % 3 * 140, 'n') + std::to_string(number);
    const UnixMs deadline = dice.percent(timed_percent) ? dice.between(1, 20) : kNever;
    const auto old = model.find(name);
    const size_t action = dice.below(10);
    if (action < 5) {
      const std::string value = dice.percent(50) ? std::to_string(dice.between(-200, 200))
                                                 : dice.bytes(dice.below(3) * 128);
      REQUIRE(hash.put({name, value, deadline}, settings) ==
              (old == model.end() ? std::nullopt : std::optional(old->second.second)));
      model[name] = {value, deadline};
    } else if (action < 7 && old != model.end()) {
      hash.set_deadline(name, deadline);
      old->second.second = deadline;
    } else if (action < 9) {
      REQUIRE(hash.erase(name) == (model.erase(name) == 1));
      REQUIRE_FALSE(hash.find(name, Hash::kSeeAll));
    } else {
      remove_expired(hash, model, dice.between(0, 22), dice.below(4));
    }
    check_reads(hash, model, dice.between(0, 22));
  }
  const auto copy = hash.clone();
  CHECK(copy->encoding() == hash.encoding());
  check_reads(static_cast<const Hash&>(*copy), model, 10);
}

TEST_CASE("a hash agrees with a map, in each form and across the change") {
  for (uint64_t seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    run_against_model(seed, kAlwaysPacked);
    run_against_model(seed, kAlwaysTable);
    run_against_model(seed, {.hash_max_listpack_entries = 8, .hash_max_listpack_value = 1000});
  }
}

TEST_CASE("a hash's encoding follows the settings") {
  const StoreSettings settings{.hash_max_listpack_entries = 2, .hash_max_listpack_value = 3};
  CHECK(numbered(2, 0, settings)->encoding() == "listpack");
  CHECK(numbered(2, 1, settings)->encoding() == "listpackex");
  CHECK(numbered(3, 1, settings)->encoding() == "hashtable");
  const auto encoding_with = [&](const Field& field) {
    Hash hash;
    hash.put(field, settings);
    return hash.encoding();
  };
  CHECK(encoding_with({"abc", "abc"}) == "listpack");
  CHECK(encoding_with({"abcd", "abc"}) == "hashtable");
  CHECK(encoding_with({"abc", "1234"}) == "hashtable");
}

TEST_CASE("a deadline of zero is past, not absent") {
  for (const StoreSettings& settings : {kAlwaysPacked, kAlwaysTable}) {
    const auto hash = numbered(1, 0, settings);
    hash->set_deadline("0", 0);
    hash->put({"1", "v", 0}, settings);
    CHECK(hash->count(100) == 0);
  }
}

TEST_CASE("a table pays for deadlines only while it has some") {
  const auto hash = numbered(1000, 0, {});
  const size_t plain = hash->memory(0);
  CHECK(plain < 1000 * 64);
  hash->set_deadline("7", 10);
  CHECK(hash->memory(0) > plain);
  hash->set_deadline("7", kNever);
  CHECK(hash->memory(0) == plain);
}

TEST_CASE("random fields are alive, and every one comes up") {
  for (const StoreSettings& settings : {kAlwaysPacked, kAlwaysTable}) {
    for (const int expired : {0, 10, 45}) {
      const auto hash = numbered(50, expired, settings);
      std::set<std::string> alive;
      for (const auto& [name, field] : model_of(*hash, 11)) alive.insert(name);

      std::set<std::string> drawn;
      const Hash::Lottery lottery(*hash, 11);
      for (int i = 0; i < 2000; ++i) drawn.emplace(lottery.draw().name);
      CHECK(drawn == alive);

      for (const size_t count : {3, 30, 100}) {
        drawn.clear();
        for (size_t i = 0; i < 2000 / count; ++i) {
          std::set<std::string> sample;
          hash->sample(count, 11,
                       [&](const Field& field) { REQUIRE(sample.emplace(field.name).second); });
          REQUIRE(sample.size() == std::min(count, alive.size()));
          drawn.merge(sample);
        }
        CHECK(drawn == alive);
      }
    }
  }
}

}  // namespace
}  // namespace baton
