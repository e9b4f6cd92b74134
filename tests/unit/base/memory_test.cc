#include "base/memory.h"

#include <doctest/doctest.h>

#include "base/bytes.h"

namespace baton {

TEST_CASE("memory: the total follows allocation and release") {
  const size_t before = used_memory();
  Allocated<void> block(allocate(kMiB));
  const size_t during = used_memory();
  const size_t size = allocated_size(block.get());
  block.reset();
  const size_t after = used_memory();
  CHECK(size >= kMiB);
  CHECK(during - before == size);
  CHECK(after == before);
}

}  // namespace baton
