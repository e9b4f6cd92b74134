#include "base/memory.h"

#include <malloc.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <mutex>

#include "base/check.h"
#include "base/log.h"

#ifdef BATON_SANITIZE
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming): the sanitizer's name
extern "C" size_t __sanitizer_get_current_allocated_bytes();
#else
#include <jemalloc/jemalloc.h>
#endif

namespace baton {
namespace {

void* or_exit(void* block, size_t size) {
  if (block != nullptr) return block;
  log::warning("Out of memory allocating {} bytes", size);
  std::abort();
}

}  // namespace

void* allocate(size_t size) { return or_exit(std::malloc(size), size); }
void* reallocate(void* block, size_t size) { return or_exit(std::realloc(block, size), size); }
void deallocate(void* block) { std::free(block); }
size_t allocated_size(const void* block) { return malloc_usable_size(const_cast<void*>(block)); }

size_t resident_memory() {
  size_t mapped_pages = 0;
  size_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages;
  return resident_pages * static_cast<size_t>(getpagesize());
}

#ifdef BATON_SANITIZE

void count_thread_memory() {}
size_t used_memory() { return __sanitizer_get_current_allocated_bytes(); }
std::string allocator_name() { return "asan"; }

#else

namespace {

// jemalloc keeps these totals for each thread anyway, so accounting costs nothing.
struct ThreadTotals {
  uint64_t* allocated = nullptr;
  uint64_t* freed = nullptr;
};

std::array<ThreadTotals, 16> threads;
std::atomic<size_t> thread_count = 0;

uint64_t* thread_counter(const char* name) {
  uint64_t* counter = nullptr;
  size_t size = sizeof counter;
  BATON_CHECK(mallctl(name, static_cast<void*>(&counter), &size, nullptr, 0) == 0);
  return counter;
}

}  // namespace

void count_thread_memory() {
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  if (thread_count == threads.size()) return;
  threads[thread_count] = {.allocated = thread_counter("thread.allocatedp"),
                           .freed = thread_counter("thread.deallocatedp")};
  ++thread_count;
}

size_t used_memory() {
  uint64_t total = 0;
  for (size_t i = 0, count = thread_count; i < count; ++i) {
    total += __atomic_load_n(threads[i].allocated, __ATOMIC_RELAXED) -
             __atomic_load_n(threads[i].freed, __ATOMIC_RELAXED);
  }
  return total;
}

std::string allocator_name() {
  return fmt::format("jemalloc-{}.{}.{}", JEMALLOC_VERSION_MAJOR, JEMALLOC_VERSION_MINOR,
                     JEMALLOC_VERSION_BUGFIX);
}

#endif

}  // namespace baton
