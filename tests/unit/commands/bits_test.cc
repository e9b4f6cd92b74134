#include "commands/strings/bits.h"

#include <doctest/doctest.h>

#include <algorithm>

#include "support/dice.h"

namespace baton::bits {
namespace {

// As a string of '0' and '1'.
std::string spell(std::string_view bytes) {
  std::string digits;
  for (const char byte : bytes) {
    for (int shift = 7; shift >= 0; --shift) digits += (byte >> shift & 1) != 0 ? '1' : '0';
  }
  return digits;
}

TEST_CASE("bits are counted and found in any range") {
  test::Dice dice(1);
  for (int round = 0; round < 3000; ++round) {
    std::string bytes(1 + dice.below(40), dice.percent(50) ? '\0' : '\xFF');
    for (size_t n = dice.below(3); n > 0; --n) dice.pick(bytes) = dice.bytes(1)[0];
    const size_t first = dice.below(8 * bytes.size());
    const size_t size = 1 + dice.below((8 * bytes.size()) - first);
    const Range range{.first = first, .last = first + size - 1};
    const std::string digits = spell(bytes).substr(first, size);
    REQUIRE(count_ones(bytes, range) == static_cast<size_t>(std::ranges::count(digits, '1')));
    for (const bool bit : {false, true}) {
      const size_t at = digits.find(bit ? '1' : '0');
      REQUIRE(find(bytes, range, bit) ==
              (at == std::string::npos ? std::nullopt : std::optional(first + at)));
    }
  }
}

TEST_CASE("a field of any width is read and written at any offset") {
  test::Dice dice(2);
  for (unsigned width = 1; width <= 64; ++width) {
    for (size_t offset = 0; offset < 16; ++offset) {
      std::string bytes = dice.bytes(10);
      const std::string source = dice.bytes(8);
      const std::string field = spell(source).substr(64 - width);
      const std::string expected = spell(bytes).replace(offset, width, field);
      write(bytes, offset, width, read(source, 0, 64));
      REQUIRE(spell(bytes) == expected);
      REQUIRE(read(bytes, offset, width) == std::stoull(field, nullptr, 2));
    }
  }
  CHECK(read("\xFF", 4, 8) == 0xF0);
  CHECK(read("", 1000, 64) == 0);
}

}  // namespace
}  // namespace baton::bits
