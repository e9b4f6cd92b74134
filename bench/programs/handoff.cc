// How long FAILOVER stops one busy client's writes, on Baton and on redis-server.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <deque>
#include <thread>
#include <vector>

#include "common/busy_client.h"
#include "common/chart.h"
#include "common/load.h"
#include "common/measure.h"
#include "common/program.h"
#include "common/table.h"
#include "support/failure.h"
#include "support/group.h"
#include "support/replication.h"
#include "support/wait.h"

namespace baton::bench {
namespace {

using namespace std::chrono_literals;
using test::Server;

constexpr int kCrowd = 5000;

// A primary and its replica.
struct Pair {
  explicit Pair(test::Program program, const test::Words& directives = {})
      : first(program, directives), second(program, directives) {
    replicate(second, first);
  }

  Server first;
  Server second;
};

// With the busy client, kCrowd connections to one node. They write in turn, and ignore errors.
class Crowd {
 public:
  explicit Crowd(const Server& server) {
    for (int i = 1; i < kCrowd; ++i) clients_.emplace_back(server)("INCR", "crowd");
    thread_ = std::jthread([this](const std::stop_token& stop) {
      for (size_t i = 0; !stop.stop_requested(); i = (i + 1) % clients_.size()) {
        clients_[i]("INCR", "crowd");
        std::this_thread::sleep_for(200us);
      }
    });
  }

 private:
  std::deque<test::Client> clients_;
  std::jthread thread_;
};

struct Outcome {
  // The timeline around the handoff whose gap is the median.
  std::span<const int> typical(int before, int after) const {
    const double middle = median(gaps);
    const auto nearest =
        std::ranges::min_element(gaps, {}, [&](double gap) { return std::abs(gap - middle); });
    const int64_t at = began_at[static_cast<size_t>(nearest - gaps.begin())];
    return {tally.timeline.begin() + at - before, tally.timeline.begin() + at + after};
  }

  std::vector<double> gaps;
  std::vector<int64_t> began_at;
  BusyClient::Tally tally;
};

// Hands the role back and forth. A client that `knows_both` tries the other node on an error.
Outcome measure(Server& first, Server& second, bool knows_both, int64_t handoffs) {
  Server* primary = &first;
  Server* replica = &second;
  const auto full_syncs = [&] { return first.info("sync_full") + " " + second.info("sync_full"); };
  const std::string initial_syncs = full_syncs();
  first.must("DEL", "counter");
  BusyClient client(knows_both ? std::vector{first.port(), second.port()}
                               : std::vector{first.port()});
  std::this_thread::sleep_for(200ms);

  Outcome outcome;
  for (int64_t i = 0; i < handoffs; ++i) {
    wait_at_random();
    client.take_longest_gap();
    outcome.began_at.push_back(client.age());
    primary->must("FAILOVER", "TO", "127.0.0.1", replica->port());
    // Asking the servers how far they are would slow them down.
    std::this_thread::sleep_for(20ms);
    if (knows_both) client.wait_for_write_on(*replica);
    wait_for_failover_state(*primary, "no-failover");
    client.wait_for_new_write();
    outcome.gaps.push_back(client.take_longest_gap());
    std::swap(primary, replica);
    wait_in_sync(*replica, *primary);
  }
  std::this_thread::sleep_for(1s);
  outcome.tally = client.finish();
  require_exact(outcome.tally, *primary);
  if (full_syncs() != initial_syncs) throw test::Failure("a handoff caused a full resync");
  if (!knows_both && outcome.tally.errors > 0) throw test::Failure("a forwarded client saw errors");
  return outcome;
}

Outcome measure_direct(test::Program program, int64_t handoffs) {
  Pair pair(program);
  return measure(pair.first, pair.second, true, handoffs);
}

// Two pairs take turns, since the machine drifts by more than they differ.
void compare_sizes(int64_t handoffs) {
  Pair empty(test::kBaton);
  Pair large(test::kBaton);
  fill(large.first, kSetString, 10'000'000);
  wait_in_sync(large.second, large.first);
  const auto there_and_back = [](Pair& pair) {
    return median(measure(pair.first, pair.second, true, 2).gaps);
  };
  const auto [with_keys, without] = alternate(
      static_cast<int>(handoffs), [&] { return there_and_back(large); },
      [&] { return there_and_back(empty); });
  const Table table(fmt::format("The gap in ms, medians of {} rounds of two handoffs:", handoffs),
                    {"keys", "many", "one", "ratio"});
  table.compare("10 million", with_keys, without);
}

Outcome measure_crowded(test::Program program, int64_t handoffs) {
  const bool forwards = program == test::kBaton;
  Pair pair(program, forwards ? test::Words{"replica-client-policy forward"} : test::Words{});
  const Crowd crowd(pair.first);
  return measure(pair.first, pair.second, !forwards, handoffs);
}

Outcome measure_forwarded(int64_t handoffs) {
  Pair pair(test::kBaton, {"replica-client-policy forward"});
  return measure(pair.first, pair.second, false, handoffs);
}

Outcome measure_group(int64_t handoffs) {
  test::Group group(test::StoreKind::kEtcd, 3);
  return measure(group[0], group[1], true, handoffs);
}

void write_chart(const std::string& path, const Outcome& baton, const Outcome& redis) {
  constexpr int kBefore = 200;
  constexpr int kAfter = 1000;
  const auto panel = [](std::string_view name, const Outcome& outcome) {
    return Series{fmt::format("{}: writes stop for {:.3g} ms", name, median(outcome.gaps)),
                  outcome.typical(kBefore, kAfter)};
  };
  test::write_file(path, draw_chart(std::array{panel("Baton", baton), panel("Redis", redis)},
                                    "FAILOVER", kBefore));
}

void compare_gaps(int64_t handoffs, const test::Words& chart_paths) {
  const Table table(
      fmt::format("Longest gap between acknowledged writes in each of {} handoffs, in ms:",
                  handoffs),
      {"setup", "median", "p90", "max", "Redis's median / this"});
  const auto row = [&](std::string_view name, const Outcome& outcome, const Outcome& peer) {
    const std::vector<double>& gaps = outcome.gaps;
    table.row(name, {median(gaps), quantile(gaps, 0.9), quantile(gaps, 1),
                     median(peer.gaps) / median(gaps)});
  };
  const Outcome redis = measure_direct(test::kRedis, handoffs);
  row("Redis", redis, redis);
  const Outcome baton = measure_direct(test::kBaton, handoffs);
  row("Baton", baton, redis);
  for (const std::string& path : chart_paths) write_chart(path, baton, redis);
  row("Baton, a group of three on etcd", measure_group(handoffs), redis);
  row("Baton, forwarded", measure_forwarded(handoffs), redis);
  const Outcome crowded = measure_crowded(test::kRedis, handoffs);
  row("Redis, 5,000 connections", crowded, crowded);
  row("Baton, forwarded, 5,000 connections", measure_crowded(test::kBaton, handoffs), crowded);
}

void compare_forwarded_throughput() {
  const Table table("Thousands of SETs per second by the clock, medians of 5 rounds:",
                    {"load", "forwarded", "direct", "ratio"});
  const Pair pair(test::kBaton, {"replica-client-policy forward"});
  const auto row = [&](std::string_view name, const Load& load) {
    const auto [forwarded, direct] = alternate(
        5, [&] { return load.run(pair.second); }, [&] { return load.run(pair.first); });
    table.compare(name, forwarded / 1000, direct / 1000);
  };
  row("pipelined", {.requests = 1'000'000});
  row("unpipelined", {.requests = 100'000, .pipeline = 1});
}

}  // namespace
}  // namespace baton::bench

int main(int argc, char** argv) {
  using namespace baton;
  int64_t handoffs = 21;
  return bench::run_program(argc, argv, "bench/handoff [options] [CHART.svg]",
                            {{"handoffs", &handoffs, "handoffs in each setup"}},
                            [&](const test::Words& chart_paths) {
                              bench::compare_gaps(handoffs, chart_paths);
                              bench::compare_sizes(handoffs);
                              bench::compare_forwarded_throughput();
                            });
}
