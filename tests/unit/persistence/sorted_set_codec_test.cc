#include <fmt/core.h>

#include <cmath>
#include <initializer_list>
#include <vector>

#include "store/types/sorted_set.h"
#include "unit/persistence/codec_driver.h"

namespace baton::codec_driver {
namespace {

using namespace std::literals;
using rdb::Type;
using Members = std::vector<std::pair<std::string, double>>;

Members members_of(const SortedSet& set) {
  Members members;
  set.for_each([&](std::string_view name, double score) { members.emplace_back(name, score); });
  return members;
}

SortedSet sample(int count) {
  SortedSet set;
  for (int i = 0; i < count; ++i) {
    set.insert(fmt::format("{}{}", i % 2 == 0 ? "member" : "", i), (i % 50 - 7) / 3.0, {});
  }
  return set;
}

std::string packed(std::initializer_list<std::string_view> elements) {
  Listpack pack;
  for (const std::string_view element : elements) pack.append(element);
  return blob(pack.bytes());
}

std::string with_binary_scores(uint64_t count, const Members& members) {
  return payload([&](rdb::Writer& out) {
    out.length(count);
    for (const auto& [name, score] : members) {
      out.string(name);
      out.fixed(score);
    }
  });
}

TEST_CASE("a sorted set is loaded as it was saved, however its bytes arrive") {
  for (const int count : {1, 128, 129, 9000}) {
    const SortedSet set = sample(count);
    const Saved saved = save(set, true);
    CHECK(saved.type == (count <= 128 ? Type::kSortedSetListpack : Type::kSortedSet));
    CHECK(saved.largest_part < 40 * kKiB);
    for (const size_t at_once : {size_t{7}, saved.bytes.size()}) {
      const Loaded loaded = load(saved.type, saved.bytes, {}, at_once);
      CHECK(members_of(loaded.as<SortedSet>()) == members_of(set));
      CHECK(loaded.value->encoding() == set.encoding());
    }
  }
}

TEST_CASE("a loaded sorted set takes the form that the settings ask for") {
  const auto encoding = [](int count, const StoreSettings& settings) {
    const Saved saved = save(sample(count));
    return load(saved.type, saved.bytes, settings).as<SortedSet>().encoding();
  };
  CHECK(encoding(10, {.zset_max_listpack_entries = 9}) == "skiplist");
  CHECK(encoding(10, {.zset_max_listpack_value = 6}) == "skiplist");
  CHECK(encoding(200, {.zset_max_listpack_entries = 200}) == "listpack");
}

TEST_CASE("the older encodings of a sorted set are read") {
  const auto text_scores = "\x03\1a\xFE\1b\0042.25\1c\xFF"sv;
  CHECK(members_of(load(Type::kSortedSetTextScores, text_scores).as<SortedSet>()) ==
        Members{{"c", -INFINITY}, {"b", 2.25}, {"a", INFINITY}});

  const auto ziplist = "\x18\0\0\0\x12\0\0\0\4\0\0\1a\3\xF2\2\1b\3\0031.5\xFF"sv;
  CHECK(members_of(load(Type::kSortedSetZiplist, blob(ziplist)).as<SortedSet>()) ==
        Members{{"a", 1}, {"b", 1.5}});
}

TEST_CASE("an empty sorted set is left to the caller") {
  CHECK(load(Type::kSortedSet, with_binary_scores(0, {})).as<SortedSet>().size() == 0);
  CHECK(load(Type::kSortedSetListpack, packed({})).as<SortedSet>().size() == 0);
}

TEST_CASE("a damaged sorted set is refused with the reason") {
  const std::string twice = "a sorted set has the same member twice";
  const std::string no_number = "a sorted set has a score that is not a number";
  const std::string disorder = "a sorted set is out of order";
  const auto packed_problem = [](std::initializer_list<std::string_view> elements) {
    return load(Type::kSortedSetListpack, packed(elements)).problem;
  };
  CHECK(packed_problem({"a", "1", "b"}) == "a sorted set has a member without a score");
  CHECK(packed_problem({"7", "1", "b", "2", "7", "3"}) == twice);
  CHECK(packed_problem({"a", "nan"}) == no_number);
  CHECK(packed_problem({"a", "1x"}) == no_number);
  CHECK(packed_problem({"a", "2", "b", "1.5"}) == disorder);
  CHECK(packed_problem({"9", "1", "10", "1"}) == disorder);

  CHECK(load(Type::kSortedSet, with_binary_scores(2, {{"a", 1}, {"a", 2}})).problem == twice);
  CHECK(load(Type::kSortedSet, with_binary_scores(1, {{"a", NAN}})).problem == no_number);
  CHECK(load(Type::kSortedSet, with_binary_scores(UINT64_MAX, {{"a", 1}})).problem == "truncated");
  CHECK(load(Type::kSortedSetTextScores, "\1\1a\xFD").problem == no_number);
  CHECK(load(Type::kSortedSetTextScores, "\1\1a\1x").problem == no_number);
}

TEST_CASE("a sorted set with any one byte changed is refused or sound") {
  for (const size_t most_packed : {0, 128}) {
    const StoreSettings settings{.zset_max_listpack_entries = most_packed};
    const Saved small = save(sample(12));
    const Saved saved = save(load(small.type, small.bytes, settings).as<SortedSet>());
    for (size_t bit = 0; bit < 8 * saved.bytes.size(); ++bit) {
      std::string bytes = saved.bytes;
      bytes[bit / 8] = static_cast<char>(bytes[bit / 8] ^ (1 << bit % 8));
      const Loaded loaded = load(saved.type, bytes, settings);
      if (!loaded.problem.empty()) continue;
      const auto& set = loaded.as<SortedSet>();
      size_t rank = 0;
      for (const auto& [name, score] : members_of(set)) {
        REQUIRE(set.standing(name)->rank == rank++);
        REQUIRE_FALSE(set.ranks(ScoreRange{{score}, {score}}).empty());
      }
    }
  }
}

}  // namespace
}  // namespace baton::codec_driver
