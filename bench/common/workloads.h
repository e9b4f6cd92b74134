#pragma once

#include <span>
#include <string>
#include <string_view>

#include "common/load.h"

namespace baton::bench {

// One row of bench/throughput.
struct Workload {
  std::string_view name;
  // One round.
  Load load;
  // Prepares the data, if there is any: it is run once for each number in the load's range.
  std::string fill;
  int replicas = 0;
};

std::span<const Workload> workloads();

}  // namespace baton::bench
