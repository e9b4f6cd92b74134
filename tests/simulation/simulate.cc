// simulate FIRST COUNT [MOST]   runs that many seeds, and lists up to MOST that break a promise
// simulate SEED                 replays one, and prints all that happened

#include <fmt/core.h>

#include <cstdio>
#include <optional>

#include "base/numbers.h"
#include "simulation/engine/schedule.h"

namespace baton::simulation {
namespace {

int replay(uint64_t seed) {
  const Outcome outcome = run_seed(seed, true);
  fmt::print("{}{}\n", outcome.trace,
             outcome.violation.empty() ? "all promises held" : outcome.violation);
  return outcome.violation.empty() ? 0 : 1;
}

int search(uint64_t first, uint64_t count, uint64_t most_violations) {
  Tally sum;
  size_t violations = 0;
  uint64_t done = 0;
  for (; done < count && violations < most_violations; ++done) {
    const Outcome outcome = run_seed(first + done, false);
    sum.faults += outcome.tally.faults;
    sum.terms += outcome.tally.terms;
    sum.writes_seen += outcome.tally.writes_seen;
    sum.writes_lost += outcome.tally.writes_lost;
    if (outcome.violation.empty()) continue;
    ++violations;
    fmt::print("seed {}: {}\n", first + done, outcome.violation);
    std::fflush(stdout);
  }
  fmt::print(
      "{} seeds, {} violations; {} faults, {} terms, {} writes seen, {} lost within the promises\n",
      done, violations, sum.faults, sum.terms, sum.writes_seen, sum.writes_lost);
  return violations == 0 ? 0 : 1;
}

}  // namespace
}  // namespace baton::simulation

int main(int argc, char** argv) {
  const auto first = argc > 1 ? baton::parse_uint(argv[1]) : std::nullopt;
  const auto count = argc > 2 ? baton::parse_uint(argv[2]) : std::nullopt;
  const auto most = baton::parse_uint(argc > 3 ? argv[3] : "20");
  if (argc == 2 && first) return baton::simulation::replay(*first);
  if (argc <= 4 && first && count > 0U && most > 0U)
    return baton::simulation::search(*first, *count, *most);
  fmt::print(stderr, "usage: simulate FIRST COUNT [MOST], or simulate SEED to replay one\n");
  return 2;
}
