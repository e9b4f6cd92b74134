#include "base/histogram.h"

#include <cmath>

namespace baton {

uint64_t Histogram::count_below(int64_t bound) const {
  uint64_t total = 0;
  for (size_t bucket = 0; bucket < counts_.size() && largest_in(bucket) < bound; ++bucket) {
    total += counts_[bucket];
  }
  return total;
}

int64_t Histogram::percentile(double percent) const {
  const double rank = std::max(std::ceil(percent * static_cast<double>(count()) / 100), 1.0);
  uint64_t total = 0;
  for (size_t bucket = 0; bucket < counts_.size(); ++bucket) {
    total += counts_[bucket];
    if (static_cast<double>(total) >= rank) return largest_in(bucket);
  }
  return kLargest;
}

int64_t Histogram::largest_in(size_t bucket) {
  const size_t dropped = std::max<size_t>(bucket >> kPrecision, 1) - 1;
  const size_t kept = bucket - (dropped << kPrecision);
  return static_cast<int64_t>((kept + 1) << dropped) - 1;
}

}  // namespace baton
