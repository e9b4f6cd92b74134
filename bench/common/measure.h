#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "base/function_ref.h"
#include "base/pinned.h"

namespace baton::bench {

// The value below which `fraction` of the samples lie, interpolated. There must be a sample.
double quantile(std::vector<double> samples, double fraction);
inline double median(const std::vector<double>& samples) { return quantile(samples, 0.5); }

// Runs the two in turn, and returns the median of each.
std::pair<double, double> alternate(int rounds, FunctionRef<double()> first,
                                    FunctionRef<double()> second);

double seconds_for(FunctionRef<void()> work);
// User and system time of all of a process's threads so far.
double cpu_seconds(int pid);
int64_t resident_bytes(int pid);
// The memory of a process and its children, in which a page that they share counts once.
int64_t family_bytes(int pid);

// For as long as it exists, keeps the calling thread on the first or second of its cores. Processes
// that it starts meanwhile stay there.
class PinnedTo : Pinned {
 public:
  explicit PinnedTo(size_t core);
  ~PinnedTo();

 private:
  std::vector<int> cores_;
};

}  // namespace baton::bench
