#include "base/histogram.h"

#include <doctest/doctest.h>

namespace baton {

TEST_CASE("histogram: a value is known to within a sixteenth") {
  for (int64_t value = 0; value < Histogram::kLargest; value += 1 + (value / 7)) {
    Histogram histogram;
    histogram.add(value);
    CHECK(histogram.percentile(50) >= value);
    CHECK(histogram.percentile(50) <= value + (value / 16));
  }
}

TEST_CASE("histogram: percentiles and counts follow the ranks") {
  Histogram histogram;
  CHECK(histogram.empty());
  for (int64_t value = 1; value <= 20; ++value) histogram.add(value);
  CHECK(histogram.count() == 20);
  CHECK(histogram.percentile(0) == 1);
  CHECK(histogram.percentile(50) == 10);
  CHECK(histogram.percentile(51) == 11);
  CHECK(histogram.percentile(100) == 20);
  CHECK(histogram.count_below(16) == 15);

  histogram.add(INT64_MAX);
  histogram.add(-1);
  CHECK(histogram.percentile(100) == Histogram::kLargest);
  CHECK(histogram.percentile(0) == 0);
}

}  // namespace baton
