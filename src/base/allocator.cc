#include "base/allocator.h"

#include <fmt/core.h>

#include <cstdint>

#ifndef BATON_SANITIZE
#include <jemalloc/jemalloc.h>
#endif

namespace baton {

#ifdef BATON_SANITIZE

std::optional<AllocatorStats> allocator_stats() { return std::nullopt; }
std::string allocator_report() { return "Stats not supported for the current allocator"; }
void purge_allocator() {}

#else

std::optional<AllocatorStats> allocator_stats() {
  // Its figures stand still until it is given a new epoch.
  uint64_t epoch = 1;
  mallctl("epoch", nullptr, nullptr, &epoch, sizeof epoch);
  const auto read = [](const char* name, size_t& value) {
    size_t size = sizeof value;
    return mallctl(name, &value, &size, nullptr, 0) == 0;
  };
  AllocatorStats stats{};
  const bool known = read("stats.allocated", stats.allocated) &&
                     read("stats.active", stats.active) && read("stats.resident", stats.resident);
  return known ? std::optional(stats) : std::nullopt;
}

std::string allocator_report() {
  std::string report;
  malloc_stats_print([](void* to, const char* text) { *static_cast<std::string*>(to) += text; },
                     &report, nullptr);
  return report;
}

void purge_allocator() {
  mallctl(fmt::format("arena.{}.purge", MALLCTL_ARENAS_ALL).c_str(), nullptr, nullptr, nullptr, 0);
}

#endif

}  // namespace baton
