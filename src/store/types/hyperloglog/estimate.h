#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

// The mathematics of HyperLogLog, with the parameters and the hash that Redis's sketches have.
namespace baton::hll {

inline constexpr size_t kIndexBits = 14;
inline constexpr size_t kRegisters = size_t{1} << kIndexBits;

// What an element contributes: a register keeps the highest rank that it has been shown.
struct Observation {
  size_t index;
  uint8_t rank;
};
Observation observe(std::string_view element);

using Registers = std::array<uint8_t, kRegisters>;
// How many registers have each value.
using Histogram = std::array<uint32_t, 64>;

Histogram histogram_of(const Registers& registers);
// The number of different elements observed, with a standard error of 0.81%.
int64_t estimate(const Histogram& histogram);

}  // namespace baton::hll
