#include "common/measure.h"

#include <fmt/core.h>
#include <sched.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "base/clock.h"
#include "base/numbers.h"

#include "support/failure.h"
#include "support/files.h"

namespace baton::bench {
namespace {

// From a file in /proc. It is 0 if the process has gone.
int64_t number_after(const std::string& path, std::string_view label) {
  std::ifstream file(path);
  int64_t number = 0;
  for (std::string word; file >> word;) {
    if (word == label && file >> number) break;
  }
  return number;
}

std::vector<int> usable_cores() {
  cpu_set_t set;
  test::require_system(::sched_getaffinity(0, sizeof set, &set) == 0, "list the cores");
  std::vector<int> cores;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &set)) cores.push_back(core);
  }
  return cores;
}

bool confine_to(const std::vector<int>& cores) {
  cpu_set_t set;
  CPU_ZERO(&set);
  for (const int core : cores) CPU_SET(core, &set);
  return ::sched_setaffinity(0, sizeof set, &set) == 0;
}

}  // namespace

double quantile(std::vector<double> samples, double fraction) {
  std::ranges::sort(samples);
  const double rank = fraction * static_cast<double>(samples.size() - 1);
  return std::lerp(samples.at(static_cast<size_t>(std::floor(rank))),
                   samples.at(static_cast<size_t>(std::ceil(rank))), rank - std::floor(rank));
}

std::pair<double, double> alternate(int rounds, FunctionRef<double()> first,
                                    FunctionRef<double()> second) {
  std::vector<double> firsts;
  std::vector<double> seconds;
  for (int round = 0; round < rounds; ++round) {
    firsts.push_back(first());
    seconds.push_back(second());
  }
  return {median(firsts), median(seconds)};
}

double seconds_for(FunctionRef<void()> work) {
  const Micros start = monotonic_now();
  work();
  return static_cast<double>(monotonic_now() - start) / kSecond;
}

// schedstat starts with nanoseconds, where stat counts only hundredths of a second.
double cpu_seconds(int pid) {
  double nanoseconds = 0;
  for (const auto& thread :
       std::filesystem::directory_iterator(fmt::format("/proc/{}/task", pid))) {
    nanoseconds += std::stod(test::read_file(thread.path() / "schedstat"));
  }
  return nanoseconds / 1e9;
}

int64_t resident_bytes(int pid) {
  return number_after(fmt::format("/proc/{}/status", pid), "VmRSS:") * 1024;
}

int64_t family_bytes(int pid) {
  int64_t kib = 0;
  for (const auto& process : std::filesystem::directory_iterator("/proc")) {
    const auto id = parse_int(process.path().filename().string());
    if (id && (id == pid || number_after(process.path() / "status", "PPid:") == pid)) {
      kib += number_after(process.path() / "smaps_rollup", "Pss_Anon:");
    }
  }
  return kib * 1024;
}

PinnedTo::PinnedTo(size_t core) : cores_(usable_cores()) {
  if (cores_.size() < 2) throw test::Failure("the server and the client need a core each");
  test::require_system(confine_to({cores_[core]}), "pin to a core");
}

PinnedTo::~PinnedTo() { confine_to(cores_); }

}  // namespace baton::bench
