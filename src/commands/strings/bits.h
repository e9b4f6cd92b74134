#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

// A string as an array of bits, of which bit 0 is the top bit of the first byte.
namespace baton::bits {

// Both ends are included, and lie within the string.
struct Range {
  uint64_t first;
  uint64_t last;
};

// Up to 64 bits as a number, highest first. Past the end they are zero.
uint64_t read(std::string_view bytes, uint64_t offset, unsigned width);
// Takes the low bits of `value`. They must fit in the string.
void write(std::span<char> bytes, uint64_t offset, unsigned width, uint64_t value);

uint64_t count_ones(std::string_view bytes, Range range);
std::optional<uint64_t> find(std::string_view bytes, Range range, bool bit);

}  // namespace baton::bits
