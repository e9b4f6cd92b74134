#include "store/types/sorted_set.h"

#include <doctest/doctest.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <random>
#include <set>
#include <string>
#include <vector>

namespace baton {
namespace {

using Member = std::pair<double, std::string>;
using Members = std::vector<Member>;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

Members members_of(const SortedSet& set, Ranks ranks, Order order = Order::kAscending) {
  Members members;
  set.for_each(ranks, order,
               [&](std::string_view name, double score) { members.emplace_back(score, name); });
  return members;
}

// Does everything to a set and to a sorted vector, and compares the two.
class Twins {
 public:
  Twins(size_t names, size_t most_packed) : names_(names) {
    settings_.zset_max_listpack_entries = most_packed;
    settings_.zset_max_listpack_value = 1000;
  }

  const SortedSet& set() const { return set_; }

  void put() {
    const std::string name = any_name();
    const double score = any_score();
    const auto expected = forget(name);
    set_.update(
        name,
        [&](std::optional<double> old) {
          REQUIRE(old == expected);
          return score;
        },
        settings_);
    const Member member(score, name);
    model_.insert(std::ranges::lower_bound(model_, member), member);
    scores_[name] = score;
  }

  void erase() {
    const std::string name = any_name();
    REQUIRE(set_.erase(name) == forget(name).has_value());
  }

  void erase_ranks(size_t most) {
    const Ranks ranks = any_ranks(most);
    set_.erase(ranks);
    for (const auto& [score, name] : slice(ranks)) forget(name);
  }

  void compare_somewhere() {
    REQUIRE(set_.size() == model_.size());
    const Ranks ranks = any_ranks(70);
    Members expected = slice(ranks);
    REQUIRE(members_of(set_, ranks) == expected);
    std::ranges::reverse(expected);
    REQUIRE(members_of(set_, ranks, Order::kDescending) == expected);
    if (!ranks.empty()) {
      const auto standing = set_.standing(model_[ranks.begin].second);
      REQUIRE(standing.has_value());
      REQUIRE(standing->rank == ranks.begin);
      REQUIRE(standing->score == model_[ranks.begin].first);
    }
    compare_score_range();
  }

  void compare_all() const {
    REQUIRE(members_of(set_, set_.all()) == model_);
    const auto copy = set_.clone();
    REQUIRE(members_of(static_cast<const SortedSet&>(*copy), set_.all()) == model_);
    REQUIRE(copy->encoding() == set_.encoding());
  }

  size_t below(size_t bound) { return random_() % bound; }

 private:
  void compare_score_range() {
    const ScoreRange range{{any_score(), below(2) == 0}, {any_score(), below(2) == 0}};
    const auto rank_of = [&](double score, bool after) {
      const auto place = after ? std::ranges::upper_bound(model_, score, {}, &Member::first)
                               : std::ranges::lower_bound(model_, score, {}, &Member::first);
      return static_cast<size_t>(place - model_.begin());
    };
    const Ranks expected{rank_of(range.min.score, range.min.exclusive),
                         rank_of(range.max.score, !range.max.exclusive)};
    if (expected.begin < expected.end) {
      REQUIRE(set_.ranks(range) == expected);
    } else {
      REQUIRE(set_.ranks(range).empty());
    }
  }

  // Integers, short names, and lengths on both sides of 255.
  std::string any_name() {
    const size_t number = below(names_);
    if (number % 50 == 0) return fmt::format("{:x<{}}", number, 253 + (number / 50 % 5));
    return number % 3 == 0 ? std::to_string(number) : fmt::format("m{}", number);
  }

  double any_score() {
    if (below(50) == 0) return below(2) == 0 ? kInfinity : -kInfinity;
    return (static_cast<double>(below(names_ / 4)) - 10) / 3;
  }

  Ranks any_ranks(size_t most) {
    const size_t begin = below(model_.size() + 1);
    return {begin, std::min(model_.size(), begin + below(most + 1))};
  }

  Members slice(Ranks ranks) const {
    return {model_.data() + ranks.begin, model_.data() + ranks.end};
  }

  std::optional<double> forget(const std::string& name) {
    const auto node = scores_.extract(name);
    if (!node) return std::nullopt;
    model_.erase(std::ranges::lower_bound(model_, Member(node.mapped(), name)));
    return node.mapped();
  }

  size_t names_;
  StoreSettings settings_;
  std::mt19937_64 random_{7};
  SortedSet set_;
  Members model_;
  std::map<std::string, double> scores_;
};

void grow_and_shrink(Twins& twins, size_t peak) {
  while (twins.set().size() < peak) {
    twins.below(5) == 0 ? twins.erase() : twins.put();
    twins.compare_somewhere();
  }
  twins.compare_all();
  while (twins.set().size() > 0) {
    twins.put();
    twins.erase();
    twins.erase_ranks(twins.below(20) == 0 ? peak / 4 : 8);
    twins.compare_somewhere();
  }
  twins.compare_all();
}

SortedSet numbered(size_t count, const StoreSettings& settings = {}) {
  SortedSet set;
  for (size_t i = 0; i < count; ++i) set.insert(fmt::format("{:04}", i), 0, settings);
  return set;
}

TEST_CASE("a packed sorted set behaves as a sorted vector") {
  Twins twins(300, 1000);
  for (int round = 0; round < 5; ++round) grow_and_shrink(twins, 100);
  CHECK(twins.set().encoding() == "listpack");
}

TEST_CASE("an indexed sorted set behaves as a sorted vector") {
  Twins twins(5000, 16);
  for (int round = 0; round < 2; ++round) grow_and_shrink(twins, 2000);
  CHECK(twins.set().encoding() == "skiplist");
}

TEST_CASE("a sorted set changes form exactly at its limits") {
  const StoreSettings settings;
  CHECK(numbered(128).encoding() == "listpack");
  SortedSet set = numbered(129);
  set.compact(settings);
  CHECK(set.encoding() == "skiplist");
  set.erase(Ranks{0, 2});
  CHECK(set.encoding() == "skiplist");
  set.compact(settings);
  CHECK(set.encoding() == "listpack");

  set.erase(Ranks{0, 1});
  set.insert(std::string(64, 'x'), 1, settings);
  CHECK(set.encoding() == "listpack");
  set.insert(std::string(65, 'x'), 1, settings);
  set.compact(settings);
  CHECK(set.encoding() == "skiplist");
}

TEST_CASE("a packed score comes back exactly") {
  for (const double score : {0.1, -1.0 / 3, 0x1p62, -0x1p63, 0x1p62 + 1024, 1e300, 5e-324,
                             -2.2250738585072014e-308, kInfinity, -kInfinity}) {
    SortedSet set;
    set.insert("m", score, {});
    CHECK(set.score("m") == score);
  }
}

TEST_CASE("a range of names selects the same ranks in both forms") {
  using enum NameRange::Bound::Kind;
  for (const size_t size : {100, 3000}) {
    const SortedSet set = numbered(size);
    CHECK(set.ranks(NameRange{{kLowest}, {kHighest}}) == set.all());
    CHECK(set.ranks(NameRange{{kInclusive, "0010"}, {kInclusive, "0090"}}) == Ranks{10, 91});
    CHECK(set.ranks(NameRange{{kExclusive, "0010"}, {kExclusive, "0090"}}) == Ranks{11, 90});
    CHECK(set.ranks(NameRange{{kExclusive, "001"}, {kHighest}}) == Ranks{10, size});
    CHECK(set.ranks(NameRange{{kInclusive, "0090"}, {kInclusive, "0010"}}).empty());
    CHECK(set.ranks(NameRange{{kHighest}, {kHighest}}).empty());
    CHECK(set.ranks(NameRange{{kLowest}, {kLowest}}).empty());
  }
}

TEST_CASE("scanning and drawing reach every member of a sorted set") {
  for (const size_t size : {20, 200}) {
    const SortedSet set = numbered(size);
    std::set<std::string> seen;
    uint64_t cursor = 0;
    do {
      cursor = set.scan(cursor, [&](std::string_view name, double) { seen.emplace(name); });
    } while (cursor != 0);
    CHECK(seen.size() == size);

    seen.clear();
    const auto note = [&](std::string_view name, double) { seen.emplace(name); };
    for (size_t i = 0; i < 50 * size; ++i) set.draw(note);
    CHECK(seen.size() == size);

    seen.clear();
    for (size_t i = 0; i < 10 * size; ++i) set.sample(5, note);
    CHECK(seen.size() == size);
  }
}

TEST_CASE("a ranked tree keeps its ranks and stays dense in any order of insertion") {
  constexpr size_t kCount = 40'000;
  std::vector<size_t> scores(kCount);
  std::iota(scores.begin(), scores.end(), 0);
  SUBCASE("ascending") {}
  SUBCASE("descending") { std::ranges::reverse(scores); }
  SUBCASE("random") { std::ranges::shuffle(scores, std::mt19937_64(7)); }
  SUBCASE("ten ascending runs at once") {
    for (size_t& score : scores) score = (score % 10 * (kCount / 10)) + (score / 10);
  }

  RankedTree tree;
  std::vector<ScoredMember::Owner> members(kCount);
  for (const size_t score : scores) {
    members[score] = ScoredMember::make("", static_cast<double>(score));
    tree.insert(*members[score]);
  }
  CHECK(tree.memory() < 22 * kCount);
  for (size_t rank = 0; rank < kCount; ++rank) REQUIRE(tree.rank(*members[rank]) == rank);

  for (const size_t score : scores) {
    if (score % 100 != 0) tree.erase(*members[score]);
  }
  CHECK(tree.memory() < 48 * tree.size());
  for (size_t i = 0; i < kCount; i += 100) REQUIRE(tree.rank(*members[i]) == i / 100);
}

}  // namespace
}  // namespace baton
