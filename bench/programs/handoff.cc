// How long FAILOVER stops one busy client's writes, on Baton and on redis-server.

#include <fmt/core.h>

#include <chrono>
#include <random>
#include <thread>
#include <utility>
#include <vector>

#include "common/busy_client.h"
#include "common/measure.h"
#include "common/program.h"
#include "support/failure.h"
#include "support/replication.h"

namespace baton::bench {
namespace {

using test::Server;

struct Outcome {
  std::vector<double> gaps_ms;
  BusyClient::Tally tally{};
  int64_t full_resyncs = 0;
};

Outcome measure(test::Program program, int64_t handoffs) {
  Server first(program);
  Server second(program);
  Server* primary = &first;
  Server* replica = &second;
  replicate(second, first);
  const auto full_syncs = [&] {
    return first.info_number("sync_full") + second.info_number("sync_full");
  };
  const int64_t initial_syncs = full_syncs();
  BusyClient client({first.port(), second.port()});

  // A server may wait for a once-a-second timer, so the handoffs must not fall in step with one.
  std::random_device random;
  std::uniform_int_distribution pause_ms(50, 1049);
  Outcome outcome;
  for (int64_t i = 0; i < handoffs; ++i) {
    std::this_thread::sleep_for(std::chrono::milliseconds(pause_ms(random)));
    client.take_longest_gap();
    primary->must("FAILOVER", "TO", "127.0.0.1", replica->port());
    client.wait_for_write_on(*replica);
    outcome.gaps_ms.push_back(static_cast<double>(client.take_longest_gap()) / kMillisecond);
    std::swap(primary, replica);
    wait_in_sync(*replica, *primary);
  }
  outcome.tally = client.finish(*primary);
  outcome.full_resyncs = full_syncs() - initial_syncs;
  return outcome;
}

// Returns the median gap.
double report(std::string_view name, test::Program program, int64_t handoffs) {
  const auto [gaps, tally, full_resyncs] = measure(program, handoffs);
  fmt::print("{:<8}{:>10.3f}{:>10.3f}{:>10.3f}{:>10.3f}{:>11}{:>7}{:>14}\n", name, median(gaps),
             quantile(gaps, 0), quantile(gaps, 0.9), quantile(gaps, 1), tally.acknowledged,
             tally.lost(), full_resyncs);
  if (tally.stored != tally.acknowledged) {
    throw test::Failure(fmt::format("{} acknowledged {} writes and holds {}", name,
                                    tally.acknowledged, tally.stored));
  }
  return median(gaps);
}

void compare(int64_t handoffs) {
  fmt::print("{}\nLongest gap between acknowledged writes in each of {} handoffs, in ms\n\n",
             describe_setup(), handoffs);
  fmt::print("{:<8}{:>10}{:>10}{:>10}{:>10}{:>11}{:>7}{:>14}\n", "server", "median", "min", "p90",
             "max", "writes", "lost", "full resyncs");
  const double redis = report("Redis", test::kRedis, handoffs);
  const double baton = report("Baton", test::kBaton, handoffs);
  fmt::print("\nBaton's median gap is 1/{:.0f} of Redis's.\n", redis / baton);
}

}  // namespace
}  // namespace baton::bench

int main(int argc, char** argv) {
  using namespace baton;
  int64_t handoffs = 21;
  return bench::run_program(argc, argv, "bench/handoff [options]",
                            {{"handoffs", &handoffs, "handoffs on each server"}},
                            [&](const test::Words& /*arguments*/) { bench::compare(handoffs); });
}
