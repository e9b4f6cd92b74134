#include "common/measure.h"

#include <fmt/core.h>
#include <sched.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "base/text.h"
#include "support/failure.h"
#include "support/files.h"
#include "support/process.h"

namespace baton::bench {
namespace {

// The text between `label` and the next `end`.
std::string text_after(const std::string& text, std::string_view label, char end) {
  const size_t found = text.find(label);
  if (found == std::string::npos) return "unknown";
  const size_t start = found + label.size();
  return std::string(trim(text.substr(start, text.find(end, start) - start)));
}

}  // namespace

double quantile(std::vector<double> samples, double fraction) {
  std::ranges::sort(samples);
  const double rank = fraction * static_cast<double>(samples.size() - 1);
  return std::lerp(samples.at(static_cast<size_t>(std::floor(rank))),
                   samples.at(static_cast<size_t>(std::ceil(rank))), rank - std::floor(rank));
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
  const std::string status = test::read_file(fmt::format("/proc/{}/status", pid));
  return std::stoll(text_after(status, "VmRSS:", 'k')) * 1024;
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

void pin_to(int core) {
  cpu_set_t set;
  CPU_ZERO(&set);
  CPU_SET(core, &set);
  test::require_system(::sched_setaffinity(0, sizeof set, &set) == 0, "pin to a core");
}

std::string describe_setup() {
  return fmt::format("{}, {} cores; redis-server {}",
                     text_after(test::read_file("/proc/cpuinfo"), "model name\t:", '\n'),
                     usable_cores().size(),
                     text_after(test::run({"redis-server", "--version"}).output, "v=", ' '));
}

}  // namespace baton::bench
