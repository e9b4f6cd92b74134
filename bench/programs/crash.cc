// How long kill -9 of the primary stops one busy client's writes, in a group and under Sentinel.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <deque>
#include <vector>

#include "common/busy_client.h"
#include "common/load.h"
#include "common/measure.h"
#include "common/program.h"
#include "common/table.h"
#include "support/group.h"
#include "support/replication.h"
#include "support/sentinel.h"
#include "support/wait.h"

namespace baton::bench {
namespace {

using test::Server;

constexpr int kTimeoutMs = 500;

struct Outcome {
  std::vector<double> gaps;
  int64_t lost = 0;
};

void kill_under_load(Server& primary, const Server& second, const Server& third, Outcome& outcome) {
  BusyClient client({primary.port(), second.port(), third.port()});
  wait_at_random();
  client.wait_for_write_on(primary);
  client.take_longest_gap();
  primary.kill();
  client.wait_for_write_not_on(primary);
  outcome.gaps.push_back(client.take_longest_gap());
  outcome.lost += client.finish().lost;
}

void crash_group(Outcome& outcome) {
  test::Group group(test::StoreKind::kEtcd, 3,
                    {fmt::format("group-failover-timeout {}", kTimeoutMs)});
  kill_under_load(group[0], group[1], group[2], outcome);
}

void crash_under_sentinel(Outcome& outcome) {
  Server primary(test::kRedis);
  std::array<Server, 2> replicas = {Server(test::kRedis), Server(test::kRedis)};
  for (Server& replica : replicas) replicate(replica, primary);
  std::deque<test::Sentinel> sentinels;
  for (int i = 0; i < 3; ++i) sentinels.emplace_back(primary, 2, kTimeoutMs);
  for (const test::Sentinel& sentinel : sentinels) {
    test::wait_for("the Sentinels to meet", [&] {
      return sentinel.ask("SENTINELS", "orders").size() == 2 &&
             sentinel.sees_replica(replicas[0]) && sentinel.sees_replica(replicas[1]);
    });
  }
  kill_under_load(primary, replicas[0], replicas[1], outcome);
}

void compare_gaps(int64_t kills) {
  Outcome baton;
  Outcome redis;
  for (int64_t i = 0; i < kills; ++i) {
    crash_group(baton);
    crash_under_sentinel(redis);
  }
  const Table table(
      fmt::format("Gap in writes after each of {} kills, with a timeout of {} ms, in ms:", kills,
                  kTimeoutMs),
      {"setup", "median", "p90", "max", "writes lost"});
  const auto row = [&](std::string_view name, const Outcome& outcome) {
    table.row(name, {median(outcome.gaps), quantile(outcome.gaps, 0.9), quantile(outcome.gaps, 1),
                     static_cast<double>(outcome.lost)});
  };
  row("Baton, a group of three on etcd", baton);
  row("Redis, three nodes and three Sentinels", redis);
}

void compare_throughput() {
  const Table table(
      "Thousands of SETs per second by the clock in a group of three, medians of 5 rounds:",
      {"load", "W = 1", "W = 0", "ratio"});
  test::Group synchronous(test::StoreKind::kFile, 3, {"group-failover-timeout 3000"});
  test::Group asynchronous(test::StoreKind::kFile, 3,
                           {"group-failover-timeout 3000", "group-sync-replicas 0"});
  const auto row = [&](std::string_view name, const Load& load) {
    const auto round_on = [&](test::Group& group) {
      const double rate = load.run(group[0]);
      for (const size_t replica : {1U, 2U}) wait_in_sync(group[replica], group[0]);
      return rate / 1000;
    };
    const auto [with, without] = alternate(
        5, [&] { return round_on(synchronous); }, [&] { return round_on(asynchronous); });
    table.compare(name, with, without);
  };
  row("pipelined", {.requests = 1'000'000});
  row("unpipelined", {.requests = 100'000, .pipeline = 1});
}

}  // namespace
}  // namespace baton::bench

int main(int argc, char** argv) {
  using namespace baton;
  int64_t kills = 20;
  return bench::run_program(argc, argv, "bench/crash [options]",
                            {{"kills", &kills, "kills of each kind of primary"}},
                            [&](const test::Words& /*arguments*/) {
                              bench::compare_gaps(kills);
                              bench::compare_throughput();
                            });
}
