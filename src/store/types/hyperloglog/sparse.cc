#include "store/types/hyperloglog/sparse.h"

namespace baton::hll {
namespace {

constexpr uint8_t kLongGap = 0x40;
constexpr uint8_t kRanked = 0x80;
constexpr size_t kLongestShortGap = 64;
constexpr size_t kLongestRanked = 4;
constexpr uint8_t kHighestRank = 32;

char ranked_run(uint8_t rank, size_t length) {
  return static_cast<char>(kRanked | (rank - 1U) << 2 | (length - 1));
}

void append_run(std::string& runs, uint8_t rank, size_t length) {
  if (length == 0) return;
  if (rank != 0) return runs.push_back(ranked_run(rank, length));
  if (length > kLongestShortGap) runs.push_back(static_cast<char>(kLongGap | (length - 1) >> 8));
  runs.push_back(static_cast<char>(length - 1));
}

// Joins neighbours of equal rank. The same registers can be written in many ways, and a replica has
// to arrive at the bytes that its primary has. So this looks exactly as far as Redis does.
void join_runs(std::string& sketch, size_t position) {
  constexpr int kSteps = 5;
  for (int step = 0; step < kSteps; ++step) {
    const auto run = run_at(sketch, position);
    if (!run) return;
    const auto next = run->rank == 0 ? std::nullopt : run_at(sketch, position + 1);
    if (next && next->rank == run->rank && run->length + next->length <= kLongestRanked) {
      sketch.replace(position, 2, 1, ranked_run(run->rank, run->length + next->length));
    } else {
      position += run->size;
    }
  }
}

}  // namespace

std::optional<Run> run_at(std::string_view runs, size_t position) {
  if (position >= runs.size()) return std::nullopt;
  const auto first = static_cast<uint8_t>(runs[position]);
  if (first < kLongGap) return Run{.length = first + 1U, .size = 1};
  if (first >= kRanked) {
    const auto rank = static_cast<uint8_t>((first >> 2 & 0x1F) + 1);
    return Run{.rank = rank, .length = (first & 3U) + 1, .size = 1};
  }
  if (position + 1 == runs.size()) return std::nullopt;
  return Run{.length = ((first & 0x3FU) << 8 | static_cast<uint8_t>(runs[position + 1])) + 1,
             .size = 2};
}

bool for_each_run(std::string_view runs, FunctionRef<void(size_t, const Run&)> visit) {
  size_t first = 0;
  for (size_t position = 0; position < runs.size();) {
    const auto run = run_at(runs, position);
    if (!run || first + run->length > kRegisters) return false;
    visit(first, *run);
    first += run->length;
    position += run->size;
  }
  return first == kRegisters;
}

SparseOutcome raise_sparse(std::string& sketch, size_t start, Observation seen, size_t most_bytes) {
  if (seen.rank > kHighestRank) return SparseOutcome::kNoRoom;
  size_t previous = start;
  size_t position = start;
  size_t before = seen.index;
  auto run = run_at(sketch, position);
  for (; run && run->length <= before; run = run_at(sketch, position)) {
    before -= run->length;
    previous = position;
    position += run->size;
  }
  if (!run) return SparseOutcome::kDamaged;
  if (run->rank >= seen.rank) return SparseOutcome::kAsItWas;

  std::string pieces;
  append_run(pieces, run->rank, before);
  append_run(pieces, seen.rank, 1);
  append_run(pieces, run->rank, run->length - before - 1);
  if (pieces.size() > run->size && sketch.size() - run->size + pieces.size() > most_bytes) {
    return SparseOutcome::kNoRoom;
  }
  sketch.replace(position, run->size, pieces);
  join_runs(sketch, previous);
  return SparseOutcome::kRaised;
}

}  // namespace baton::hll
