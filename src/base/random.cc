#include "base/random.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <random>

#include "base/bytes.h"
#include "base/check.h"
#include "base/text.h"

namespace baton {
namespace {

std::mt19937_64& generator() {
  static std::mt19937_64 instance([] {
    std::array<char, sizeof(uint64_t)> seed{};
    fill_with_entropy(seed);
    return load<uint64_t>(seed.data());
  }());
  return instance;
}

}  // namespace

void fill_with_entropy(std::span<char> bytes) {
  constexpr size_t kMostAtOnce = 256;
  while (!bytes.empty()) {
    const size_t size = std::min(bytes.size(), kMostAtOnce);
    BATON_CHECK(getentropy(bytes.data(), size) == 0);
    bytes = bytes.subspan(size);
  }
}

std::string random_id() {
  std::array<char, 20> bytes{};
  fill_with_entropy(bytes);
  return to_hex({bytes.data(), bytes.size()});
}

uint64_t random_bits() { return generator()(); }

uint64_t random_below(uint64_t bound) {
  return std::uniform_int_distribution<uint64_t>(0, bound - 1)(generator());
}

}  // namespace baton
