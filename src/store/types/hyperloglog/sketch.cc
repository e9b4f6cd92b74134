#include "store/types/hyperloglog/sketch.h"

#include <algorithm>

#include "base/bytes.h"
#include "store/types/hyperloglog/sparse.h"

namespace baton::hll {
namespace {

constexpr std::string_view kMagic = "HYLL";
constexpr size_t kFormAt = 4;
constexpr size_t kCountAt = 8;
constexpr char kDense = 0;
constexpr char kSparse = 1;
constexpr size_t kRegisterBits = 6;
constexpr uint32_t kRegisterMask = (1U << kRegisterBits) - 1;
constexpr size_t kDenseBytes = kHeaderBytes + (kRegisters * kRegisterBits / 8);

// Four dense registers fill three bytes. These are the last three of a 32-bit word, so that the
// word never reaches past the end of the sketch.
size_t word_of(size_t index) { return kHeaderBytes - 1 + (index / 4 * 3); }
size_t shift_of(size_t index) { return 8 + (index % 4 * kRegisterBits); }

template <class Visit>
void for_each_dense_register(std::string_view sketch, Visit visit) {
  for (size_t first = 0; first < kRegisters; first += 4) {
    const auto word = load<uint32_t>(&sketch[word_of(first)]);
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; ++i) {
      visit(first + i, static_cast<uint8_t>(word >> shift_of(i) & kRegisterMask));
    }
  }
}

}  // namespace

std::string empty_sketch() {
  constexpr std::string_view kOneEmptyRun = "\x7F\xFF";
  std::string sketch(kMagic);
  sketch.push_back(kSparse);
  sketch.resize(kHeaderBytes);
  mark_count_stale(sketch);
  return sketch.append(kOneEmptyRun);
}

bool is_sketch(std::string_view bytes) {
  return bytes.size() >= kHeaderBytes && bytes.starts_with(kMagic) &&
         (is_dense(bytes) ? bytes.size() == kDenseBytes : bytes[kFormAt] == kSparse);
}

bool is_dense(std::string_view sketch) { return sketch[kFormAt] == kDense; }

std::optional<int64_t> cached_count(std::string_view sketch) {
  const auto count = load<int64_t>(&sketch[kCountAt]);
  return count < 0 ? std::nullopt : std::optional(count);
}

void cache_count(std::span<char> sketch, int64_t count) { store(&sketch[kCountAt], count); }

void mark_count_stale(std::span<char> sketch) {
  cache_count(sketch, load<int64_t>(&sketch[kCountAt]) | INT64_MIN);
}

std::optional<int64_t> count(std::string_view sketch) {
  Histogram histogram{};
  const auto add_run = [&](size_t /*first*/, const Run& run) {
    histogram[run.rank] += static_cast<uint32_t>(run.length);
  };
  if (is_dense(sketch)) {
    for_each_dense_register(sketch, [&](size_t /*index*/, uint8_t rank) { ++histogram[rank]; });
  } else if (!for_each_run(sketch.substr(kHeaderBytes), add_run)) {
    return std::nullopt;
  }
  return estimate(histogram);
}

bool merge_into(Registers& registers, std::string_view sketch) {
  const auto merge = [&](size_t index, uint8_t rank) {
    registers[index] = std::max(registers[index], rank);
  };
  if (is_dense(sketch)) {
    for_each_dense_register(sketch, merge);
    return true;
  }
  return for_each_run(sketch.substr(kHeaderBytes), [&](size_t first, const Run& run) {
    for (size_t i = 0; run.rank != 0 && i < run.length; ++i) merge(first + i, run.rank);
  });
}

bool make_dense(std::string& sketch) {
  if (is_dense(sketch)) return true;
  Registers registers{};
  if (!merge_into(registers, sketch)) return false;
  sketch[kFormAt] = kDense;
  sketch.resize(kDenseBytes);
  for (size_t i = 0; i < kRegisters; ++i) set_dense_register(sketch, i, registers[i]);
  return true;
}

uint8_t dense_register(std::string_view sketch, size_t index) {
  return load<uint32_t>(&sketch[word_of(index)]) >> shift_of(index) & kRegisterMask;
}

void set_dense_register(std::span<char> sketch, size_t index, uint8_t rank) {
  char* const at = &sketch[word_of(index)];
  const uint32_t others = load<uint32_t>(at) & ~(kRegisterMask << shift_of(index));
  store(at, others | uint32_t{rank} << shift_of(index));
}

std::optional<bool> raise(std::string& sketch, Observation seen, size_t most_sparse_bytes) {
  if (!is_dense(sketch)) {
    const SparseOutcome outcome = raise_sparse(sketch, kHeaderBytes, seen, most_sparse_bytes);
    if (outcome == SparseOutcome::kDamaged) return std::nullopt;
    if (outcome != SparseOutcome::kNoRoom) return outcome == SparseOutcome::kRaised;
    if (!make_dense(sketch)) return std::nullopt;
  }
  if (dense_register(sketch, seen.index) >= seen.rank) return false;
  set_dense_register(sketch, seen.index, seen.rank);
  return true;
}

}  // namespace baton::hll
