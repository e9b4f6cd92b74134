#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace baton {

// Counts values in buckets that widen as the values grow: each power of two is cut into sixteen,
// so a value is known to within 1/16 of itself. It takes no memory until the first one comes.
class Histogram {
 public:
  // Larger values count as this one.
  static constexpr int64_t kLargest = (int64_t{1} << 40) - 1;

  void add(int64_t value) {
    if (counts_.empty()) [[unlikely]] {
      counts_.resize(bucket_of(kLargest) + 1);
    }
    ++counts_[bucket_of(value)];
  }

  bool empty() const { return counts_.empty(); }
  uint64_t count() const { return count_below(kLargest + 1); }
  // Exact if `bound` is a power of two.
  uint64_t count_below(int64_t bound) const;
  // A value that so many percent of all do not exceed. It must not be empty.
  int64_t percentile(double percent) const;

 private:
  static constexpr int kPrecision = 4;

  static size_t bucket_of(int64_t value) {
    const auto bits = static_cast<uint64_t>(std::clamp<int64_t>(value, 0, kLargest));
    const auto dropped = static_cast<size_t>(std::bit_width(bits >> (kPrecision + 1)));
    return (dropped << kPrecision) + (bits >> dropped);
  }
  static int64_t largest_in(size_t bucket);

  std::vector<uint64_t> counts_;
};

}  // namespace baton
