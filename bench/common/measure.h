#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace baton::bench {

// The value below which `fraction` of the samples lie, interpolated. There must be a sample.
double quantile(std::vector<double> samples, double fraction);
inline double median(const std::vector<double>& samples) { return quantile(samples, 0.5); }

// User and system time of all of a process's threads so far.
double cpu_seconds(int pid);
int64_t resident_bytes(int pid);

// The cores that this process may run on.
std::vector<int> usable_cores();
// Pins the calling thread, and so the processes that it starts from now on.
void pin_to(int core);

// The processor, the number of cores and redis-server's version, to head a report.
std::string describe_setup();

}  // namespace baton::bench
