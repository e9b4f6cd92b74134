#include <doctest/doctest.h>

#include <algorithm>

#include "store/types/hyperloglog/self_test.h"
#include "store/types/hyperloglog/sketch.h"
#include "support/dice.h"

namespace baton::hll {
namespace {

std::string sparse(std::string_view runs) { return empty_sketch().replace(kHeaderBytes, 2, runs); }

TEST_CASE("a sketch has the bytes that Redis gives it") {
  std::string sketch = empty_sketch();
  CHECK(count(sketch) == 0);
  for (const char* element : {"a", "b", "c"}) CHECK(raise(sketch, observe(element), 3000) == true);
  CHECK(raise(sketch, observe("a"), 3000) == false);
  CHECK(sketch.substr(kHeaderBytes) == "\x60\xF3\x80\x50\xB1\x84\x4B\xFB\x80\x42\x5A");
  CHECK(count(sketch) == 3);
}

TEST_CASE("a stale count keeps its old bits") {
  std::string sketch = empty_sketch();
  CHECK_FALSE(cached_count(sketch));
  cache_count(sketch, 3);
  CHECK(cached_count(sketch) == 3);
  mark_count_stale(sketch);
  CHECK_FALSE(cached_count(sketch));
  CHECK(sketch.substr(8, 8) == std::string_view("\x03\0\0\0\0\0\0\x80", 8));
}

TEST_CASE("a sketch agrees with an array of registers") {
  for (uint64_t seed = 0; seed < 30; ++seed) {
    CAPTURE(seed);
    test::Dice dice(seed);
    // Crowded at one end, so that runs split and join.
    const size_t spread = 1 + dice.below(200);
    const size_t first = dice.percent(50) ? 0 : kRegisters - spread;
    const int64_t highest = seed % 3 == 0 ? 51 : 3;
    const size_t most_bytes = seed % 3 == 1 ? 40 : 3000;
    std::string sketch = empty_sketch();
    Registers expected{};
    for (int i = 0; i < 300; ++i) {
      const Observation seen{first + dice.below(spread),
                             static_cast<uint8_t>(dice.between(1, highest))};
      REQUIRE(raise(sketch, seen, most_bytes) == (seen.rank > expected[seen.index]));
      expected[seen.index] = std::max(expected[seen.index], seen.rank);
      REQUIRE((is_dense(sketch) || sketch.size() <= most_bytes));
    }
    Registers stored{};
    REQUIRE(is_sketch(sketch));
    REQUIRE(merge_into(stored, sketch));
    CHECK(stored == expected);
    CHECK(count(sketch) == estimate(histogram_of(expected)));
  }
}

TEST_CASE("damaged sketches are refused, and left as they were") {
  CHECK_FALSE(is_sketch("HYLL"));
  CHECK_FALSE(is_sketch(empty_sketch().replace(4, 1, 1, '\0')));
  CHECK_FALSE(is_sketch(empty_sketch().replace(4, 1, 1, '\2')));
  // Nothing, too few registers, half a run, one too many, and enough to overflow 32 bits.
  for (const std::string& runs : {std::string(), std::string("\x7F\xFE"), std::string("\x7F"),
                                  std::string("\x7F\xFF\x80"), std::string(600'000, '\x7F')}) {
    std::string sketch = sparse(runs);
    Registers registers{};
    CHECK_FALSE(count(sketch));
    CHECK_FALSE(merge_into(registers, sketch));
    CHECK_FALSE(make_dense(sketch));
    CHECK_FALSE(raise(sketch, {.index = kRegisters - 1, .rank = 40}, 3000));
    CHECK(sketch == sparse(runs));
  }
  std::string cut = sparse("\x7F\xFE");
  CHECK_FALSE(raise(cut, {.index = kRegisters - 1, .rank = 1}, 3000));
}

TEST_CASE("registers that no elements could give still have an estimate") {
  for (const uint8_t rank : {51, 63}) {
    Registers registers;
    registers.fill(rank);
    CHECK(estimate(histogram_of(registers)) == int64_t{1} << 62);
  }
}

TEST_CASE("the self-test passes") {
  const auto result = self_test();
  CHECK((result ? "" : result.message()) == "");
}

}  // namespace
}  // namespace baton::hll
