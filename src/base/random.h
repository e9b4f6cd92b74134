#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace baton {

// From the kernel: fit for secrets.
void fill_with_entropy(std::span<char> bytes);
// Forty hexadecimal digits, as replication and run ids have.
std::string random_id();

// Fast and not for secrets. Only for the thread that runs commands.
uint64_t random_bits();
// Uniform in [0, bound).
uint64_t random_below(uint64_t bound);

}  // namespace baton
