#include "store/types/hyperloglog/estimate.h"

#include <bit>
#include <cmath>
#include <numbers>

#include "base/bytes.h"

namespace baton::hll {
namespace {

constexpr size_t kRankBits = 64 - kIndexBits;

// Austin Appleby's MurmurHash64A.
uint64_t murmur(std::string_view bytes, uint64_t seed) {
  constexpr uint64_t kMultiplier = 0xC6A4A7935BD1E995;
  const auto fold = [](uint64_t bits) { return bits ^ (bits >> 47); };
  uint64_t hash = seed ^ (bytes.size() * kMultiplier);
  for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
    hash = (hash ^ (fold(load<uint64_t>(bytes.data()) * kMultiplier) * kMultiplier)) * kMultiplier;
  }
  if (!bytes.empty()) {
    uint64_t tail = 0;
    std::memcpy(&tail, bytes.data(), bytes.size());
    hash = (hash ^ tail) * kMultiplier;
  }
  return fold(fold(hash) * kMultiplier);
}

// Adds terms to `sum` until they are too small to change it.
template <class NextTerm>
double sum_series(double sum, NextTerm next_term) {
  for (;;) {
    const double more = sum + next_term();
    if (more == sum) return sum;
    sum = more;
  }
}

// The correction for a share `x` of registers that are empty: x + the sum of x^(2^k) 2^(k-1).
double sigma(double x) {
  double weight = 0.5;
  return sum_series(x, [&] {
    x *= x;
    weight *= 2;
    return x * weight;
  });
}

// The correction for a share `x` that are not full: (1 - x - the sum of (1 - x^(2^-k))^2 2^-k) / 3.
double tau(double x) {
  if (x == 0) return 0;
  double weight = 1;
  const double sum = sum_series(1 - x, [&] {
    x = std::sqrt(x);
    weight /= 2;
    return -(1 - x) * (1 - x) * weight;
  });
  return sum / 3;
}

}  // namespace

Observation observe(std::string_view element) {
  constexpr uint64_t kSeed = 0xADC83B19;
  const uint64_t hash = murmur(element, kSeed);
  const int zeros = std::countr_zero(hash >> kIndexBits | uint64_t{1} << kRankBits);
  return {.index = hash % kRegisters, .rank = static_cast<uint8_t>(zeros + 1)};
}

Histogram histogram_of(const Registers& registers) {
  Histogram histogram{};
  for (const uint8_t rank : registers) ++histogram[rank];
  return histogram;
}

// Otmar Ertl's improved raw estimator, which needs no table of biases.
int64_t estimate(const Histogram& histogram) {
  constexpr double kCount = kRegisters;
  constexpr double kAlpha = std::numbers::log2e / 2;
  if (histogram[0] == kRegisters) return 0;
  double sum = kCount * tau(1 - (histogram[kRankBits + 1] / kCount));
  for (size_t rank = kRankBits; rank > 0; --rank) sum = (sum + histogram[rank]) / 2;
  sum += kCount * sigma(histogram[0] / kCount);
  // Only a sketch that was written by hand can be this full.
  if (sum <= kAlpha * kCount * kCount / 0x1p62) return int64_t{1} << 62;
  return std::llround(kAlpha * kCount * kCount / sum);
}

}  // namespace baton::hll
