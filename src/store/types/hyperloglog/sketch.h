#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "store/types/hyperloglog/estimate.h"

// A sketch is a string, byte for byte as Redis has it:
//
//   "HYLL" | 0 for dense, 1 for sparse | unused (3) | cached count (8) | registers
//
// The top bit of the count marks it as stale. Dense registers take six bits each, lowest first;
// sparse.h has the other form. Clients can write any bytes there, so all that follows is for
// strings that pass is_sketch(), and reports sparse registers that turn out to be damaged.
namespace baton::hll {

inline constexpr size_t kHeaderBytes = 16;

// Sparse, with a stale count.
std::string empty_sketch();
bool is_sketch(std::string_view bytes);
bool is_dense(std::string_view sketch);

std::optional<int64_t> cached_count(std::string_view sketch);
void cache_count(std::span<char> sketch, int64_t count);
void mark_count_stale(std::span<char> sketch);
// Ignores the cache.
std::optional<int64_t> count(std::string_view sketch);

// Raises each of `registers` to the sketch's.
[[nodiscard]] bool merge_into(Registers& registers, std::string_view sketch);
[[nodiscard]] bool make_dense(std::string& sketch);

uint8_t dense_register(std::string_view sketch, size_t index);
void set_dense_register(std::span<char> sketch, size_t index, uint8_t rank);

// Says whether a register rose, and leaves the cache to the caller. A sparse sketch becomes dense
// rather than outgrow `most_sparse_bytes`.
std::optional<bool> raise(std::string& sketch, Observation seen, size_t most_sparse_bytes);

}  // namespace baton::hll
