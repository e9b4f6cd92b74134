#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace baton::simulation {

// How much happened, to show that a run which found nothing was not idle.
struct Tally {
  size_t faults = 0;
  size_t terms = 0;
  size_t writes_seen = 0;
  // Within what the promises allow.
  size_t writes_lost = 0;
};

struct Outcome {
  // Empty if all promises held.
  std::string violation;
  std::string trace;
  Tally tally;
};

// Draws a group and a series of faults from the seed, runs them, and has the group recover.
Outcome run_seed(uint64_t seed, bool traced);

}  // namespace baton::simulation
