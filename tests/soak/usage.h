#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "support/server.h"

namespace baton::soak {

// What one server has held of memory and descriptors, at the end of each round.
class Usage {
 public:
  void sample(test::Server& server);
  // The latest sample, on one line.
  std::string latest() const;

  // The first third of a run lets caches and logs fill. This compares the medians of the other two,
  // prints them, and returns the names of the measures that grew by more than they may.
  test::Words judge(std::string_view node) const;

 private:
  static constexpr size_t kMeasures = 3;

  std::array<std::vector<int64_t>, kMeasures> samples_;
};

}  // namespace baton::soak
