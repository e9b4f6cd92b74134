#pragma once

#include <cstdint>

namespace baton::test {

// How many files and sockets the process has open.
int64_t open_descriptors(int pid);

// Raises this process's limit as far as it goes, and returns it. Children inherit it.
int64_t raise_descriptor_limit();

}  // namespace baton::test
