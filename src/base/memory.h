#pragma once

#include <cstddef>
#include <memory>
#include <string>

namespace baton {

// Raw storage for variable-sized objects. These never return null: without memory the process
// logs why and ends.
void* allocate(size_t size);
void* reallocate(void* block, size_t size);
void deallocate(void* block);

struct Deallocate {
  void operator()(void* block) const { deallocate(block); }
};
template <class T>
using Allocated = std::unique_ptr<T, Deallocate>;

// What the allocator set aside for `block`, which may be more than was asked for.
size_t allocated_size(const void* block);

// Makes used_memory() count the calling thread. A thread calls it once and must outlive all
// calls of used_memory().
void count_thread_memory();
// Bytes allocated and not yet freed, by any means. Cheap enough to call for each command.
size_t used_memory();
size_t resident_memory();
std::string allocator_name();

}  // namespace baton
