#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace baton::bench {

// redis-benchmark replaces this with a random number of twelve digits.
inline constexpr std::string_view kNumber = "__rand_int__";

// One row of bench/throughput. Commands are written as on a command line.
struct Workload {
  std::string_view name;
  // What is measured. Each kNumber in it is drawn from [0, range).
  std::string_view command;
  // Prepares the data: it is run once for each number in [0, range), in place of kNumber.
  std::string_view fill;
  int64_t range = 1'000'000;
  // In each round.
  int64_t requests = 2'000'000;
};

std::span<const Workload> workloads();

}  // namespace baton::bench
