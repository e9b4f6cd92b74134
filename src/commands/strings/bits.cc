#include "commands/strings/bits.h"

#include <algorithm>
#include <bit>

#include "base/bytes.h"

namespace baton::bits {
namespace {

// The part of a run of bits that lies within one byte.
struct Piece {
  Piece(uint64_t offset, unsigned most)
      : byte(offset / 8),
        width(std::min<unsigned>(most, 8 - (offset % 8))),
        shift(8 - (offset % 8) - width),
        mask(((1U << width) - 1) << shift) {}

  size_t byte;
  unsigned width;
  unsigned shift;
  unsigned mask;
};

// x86-64's baseline lacks the instruction.
#ifdef __x86_64__
[[gnu::target_clones("popcnt", "default")]]
#endif
uint64_t
count_in_words(const char* bytes, size_t words) {
  uint64_t count = 0;
  for (size_t i = 0; i < words; ++i) {
    count += static_cast<uint64_t>(__builtin_popcountll(load<uint64_t>(bytes + (8 * i))));
  }
  return count;
}

// How many bits from `at` can be taken without passing the range's end or a multiple of 64.
unsigned step_from(uint64_t at, Range range) {
  return static_cast<unsigned>(std::min(64 - (at % 64), range.last + 1 - at));
}

}  // namespace

uint64_t read(std::string_view bytes, uint64_t offset, unsigned width) {
  uint64_t value = 0;
  while (width > 0) {
    const Piece piece(offset, width);
    const unsigned byte = piece.byte < bytes.size() ? static_cast<uint8_t>(bytes[piece.byte]) : 0;
    value = value << piece.width | (byte & piece.mask) >> piece.shift;
    offset += piece.width;
    width -= piece.width;
  }
  return value;
}

void write(std::span<char> bytes, uint64_t offset, unsigned width, uint64_t value) {
  while (width > 0) {
    const Piece piece(offset, width);
    offset += piece.width;
    width -= piece.width;
    const unsigned others = static_cast<uint8_t>(bytes[piece.byte]) & ~piece.mask;
    bytes[piece.byte] = static_cast<char>(others | (value >> width << piece.shift & piece.mask));
  }
}

uint64_t count_ones(std::string_view bytes, Range range) {
  const unsigned head = step_from(range.first, range);
  const uint64_t words = (range.last + 1 - range.first - head) / 64;
  const uint64_t tail_at = range.first + head + (64 * words);
  const int at_ends = std::popcount(read(bytes, range.first, head)) +
                      std::popcount(read(bytes, tail_at, step_from(tail_at, range)));
  return static_cast<uint64_t>(at_ends) +
         count_in_words(bytes.data() + ((range.first + head) / 8), words);
}

std::optional<uint64_t> find(std::string_view bytes, Range range, bool bit) {
  const uint64_t none = bit ? 0 : UINT64_MAX;
  for (uint64_t at = range.first; at <= range.last;) {
    const unsigned width = step_from(at, range);
    const uint64_t hits = (read(bytes, at, width) ^ none) << (64 - width);
    if (hits != 0) return at + static_cast<uint64_t>(std::countl_zero(hits));
    at += width;
    while (at + 63 <= range.last && load<uint64_t>(&bytes[at / 8]) == none) at += 64;
  }
  return std::nullopt;
}

}  // namespace baton::bits
