#include "store/containers/hash_table.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "support/dice.h"

namespace baton {
namespace {

using test::Dice;

struct Named {
  Named(std::string name, std::shared_ptr<int> token)
      : name(std::move(name)), token(std::move(token)) {}
  std::string_view key() const { return name; }

  std::string name;
  // Its use count tells how many items are alive.
  std::shared_ptr<int> token;
};

struct Table : HashTable<std::unique_ptr<Named>> {
  void add(const std::string& name) {
    insert(std::make_unique<Named>(name, token), hash_bytes(name));
  }
  void remove(const std::string& name) { erase(find({name}), hash_bytes(name)); }
  // Adds or removes the numbered items at the end, until there are `count`.
  void resize(size_t count) {
    while (numbered < count) add(std::to_string(numbered++));
    while (numbered > count) remove(std::to_string(--numbered));
  }
  std::multiset<std::string> scanned() const {
    std::multiset<std::string> names;
    uint64_t cursor = 0;
    do {
      cursor = scan(cursor, [&](const auto& item) { names.insert(item.name); });
    } while (cursor != 0);
    return names;
  }

  size_t numbered = 0;
  std::shared_ptr<int> token = std::make_shared<int>();
};

TEST_CASE("hash table: agrees with a set while it grows and shrinks") {
  Dice dice(1);
  Table table;
  std::multiset<std::string> model;
  for (const size_t add_percent : {90, 10, 70, 50, 0}) {
    for (int i = 0; i < 12000; ++i) {
      const std::string name = std::to_string(dice.below(3000));
      Named* found = table.find({name});
      REQUIRE((found != nullptr) == model.contains(name));
      if (!dice.percent(add_percent)) {
        if (model.erase(name) > 0) table.remove(name);
      } else if (found == nullptr) {
        table.add(name);
        model.insert(name);
      } else {
        auto fresh = std::make_unique<Named>(name, table.token);
        const Named* address = fresh.get();
        REQUIRE(table.replace(found, std::move(fresh), hash_bytes(name)).get() == found);
        REQUIRE(table.find({name}) == address);
      }
      REQUIRE(table.size() == model.size());
    }
    std::multiset<std::string> visited;
    table.for_each([&](const Named& item) { visited.insert(item.name); });
    CHECK(visited == model);
    CHECK(table.scanned() == model);
    CHECK(table.token.use_count() == 1 + std::ssize(model));
  }
}

TEST_CASE("hash table: frees the items that it owns, and no others") {
  const auto token = std::make_shared<int>();
  Named kept("kept", token);
  {
    HashTable<Named*> index;
    index.insert(&kept, hash_bytes(kept.name));
    HashTable<std::unique_ptr<Named>> owner;
    owner.insert(std::make_unique<Named>("owned", token), hash_bytes("owned"));
    const auto moved = std::move(owner);
    CHECK(moved.find({"owned"}) != nullptr);
    CHECK(token.use_count() == 3);
  }
  CHECK(token.use_count() == 2);
}

TEST_CASE("hash table: a scan of a still table visits each item once, at every size") {
  Table table;
  std::multiset<std::string> model;
  for (size_t size = 0; size < 700; ++size) {
    REQUIRE(table.scanned() == model);
    table.resize(size + 1);
    model.insert(std::to_string(size));
  }
}

TEST_CASE("hash table: a scan visits all that stays, however the table is resized meanwhile") {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    Table table;
    const size_t staying = 1 + dice.below(150);
    table.resize(staying + dice.below(2000));
    std::set<std::string> seen;
    uint64_t cursor = 0;
    int steps = 0;
    do {
      cursor = table.scan(cursor, [&](const Named& item) { seen.insert(item.name); });
      if (dice.percent(4)) table.resize(staying + dice.below(dice.percent(50) ? 20 : 2000));
      REQUIRE(++steps < 2000);
    } while (cursor != 0);
    for (size_t i = 0; i < staying; ++i) REQUIRE(seen.contains(std::to_string(i)));
  }
}

TEST_CASE("hash table: a scan ends from any cursor") {
  Table table;
  table.resize(300);
  for (uint64_t cursor : {uint64_t{1} << 40, uint64_t{12345}, UINT64_MAX}) {
    for (int steps = 0; cursor != 0; ++steps) {
      REQUIRE(steps < 300);
      cursor = table.scan(cursor, [](const Named& /*item*/) {});
    }
  }
}

TEST_CASE("hash table: every item is equally likely to be drawn") {
  constexpr double kDrawsForEach = 200;
  Table table;
  CHECK(table.random() == nullptr);
  // Among these are a round of splits that is half done, and a table that has shrunk.
  for (const size_t size : {2, 9, 430, 1000, 60}) {
    CAPTURE(size);
    table.resize(size);
    std::map<const Named*, double> draws;
    for (size_t i = 0; i < size * static_cast<size_t>(kDrawsForEach); ++i) ++draws[table.random()];
    REQUIRE(draws.size() == size);
    double chi_square = 0;
    for (const auto& [item, count] : draws) {
      chi_square += std::pow(count - kDrawsForEach, 2) / kDrawsForEach;
    }
    // By Laurent and Massart's bound, a fair table exceeds this less than once in e^25 runs.
    const auto freedom = static_cast<double>(size - 1);
    CHECK(chi_square < freedom + (2 * std::sqrt(25 * freedom)) + (2 * 25));
  }
}

TEST_CASE("hash table: draws are cheap again once the chains from erasing in scan order are gone") {
  Table table;
  table.resize(100000);
  table.add("stays");
  size_t longest = 0;
  uint64_t cursor = 0;
  do {
    std::vector<std::string> names;
    cursor = table.scan(cursor, [&](const Named& item) { names.push_back(item.name); });
    std::erase(names, "stays");
    for (const std::string& name : names) table.remove(name);
    longest = std::max(longest, table.longest_chain());
  } while (cursor != 0);
  REQUIRE(longest > 10);
  CHECK(table.longest_chain() == 1);
  CHECK(table.random()->name == "stays");
}

TEST_CASE("hash table: memory follows the size down") {
  Table table;
  table.resize(20000);
  const size_t full = table.memory();
  CHECK(full < 20 * table.size());
  table.resize(500);
  CHECK(table.memory() < full / 8);
  table.resize(0);
  CHECK(table.memory() == 0);
}

TEST_CASE("hash table: items whose hashes are all the same stay apart") {
  constexpr uint64_t kHash = 0;
  std::vector<int> items(100);
  SlotTable table;
  const auto holds = [&](const int& item) {
    return table.find(kHash, [&](const void* stored) { return stored == &item; }) != nullptr;
  };
  for (int& item : items) table.insert(&item, kHash, [](const void* /*item*/) { return kHash; });
  for (size_t i = 0; i < items.size(); ++i) {
    REQUIRE(table.longest_chain() == (table.size() + 7) / 8);
    for (size_t j = 0; j < items.size(); ++j) REQUIRE(holds(items[j]) == (j >= i));
    table.erase(&items[i], kHash);
  }
  CHECK(table.size() == 0);
}

}  // namespace
}  // namespace baton
