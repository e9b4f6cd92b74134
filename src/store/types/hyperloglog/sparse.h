#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/function_ref.h"
#include "store/types/hyperloglog/estimate.h"

// The sparse form of a sketch's registers, which is a series of runs:
//
//   00llllll            1 to 64 empty registers
//   01llllll llllllll   1 to 16384 empty registers
//   1rrrrrll            1 to 4 registers with a rank of 1 to 32
namespace baton::hll {

struct Run {
  uint8_t rank = 0;
  size_t length = 0;
  // How many bytes it is written in.
  size_t size = 0;
};

// Nothing at the end, or if the bytes stop in the middle of a run.
std::optional<Run> run_at(std::string_view runs, size_t position);

// Visits each run with the index of its first register. Returns false, perhaps after some visits,
// unless the runs cover exactly the registers there are.
bool for_each_run(std::string_view runs, FunctionRef<void(size_t first, const Run& run)> visit);

enum class SparseOutcome : uint8_t { kAsItWas, kRaised, kNoRoom, kDamaged };

// The runs are those of `sketch` from `start` on, and it may grow to `most_bytes`. Only kRaised
// changes it.
SparseOutcome raise_sparse(std::string& sketch, size_t start, Observation seen, size_t most_bytes);

}  // namespace baton::hll
