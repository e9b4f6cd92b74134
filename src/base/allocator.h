#pragma once

#include <cstddef>
#include <optional>
#include <string>

// What jemalloc knows of itself. A build with sanitizers has another allocator, which tells
// nothing.
namespace baton {

struct AllocatorStats {
  size_t allocated;
  // With the unused parts of the pages that are in use.
  size_t active;
  // With free pages that the system has not been given back, and the allocator's own records.
  size_t resident;
};

std::optional<AllocatorStats> allocator_stats();
std::string allocator_report();
// Gives free pages back to the system now.
void purge_allocator();

}  // namespace baton
