// Commands per second of server CPU, and resident memory, of Baton and of redis-server.
//
// redis-benchmark on one core cannot keep a fast server busy, so the rate by the clock mostly
// measures the client. The rate per second of the server's own CPU time does not.

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <vector>

#include "base/bytes.h"
#include "base/text.h"
#include "common/measure.h"
#include "common/program.h"
#include "common/table.h"
#include "common/workloads.h"
#include "support/failure.h"
#include "support/replication.h"

namespace baton::bench {
namespace {

using test::Failure;
using test::Server;
using test::Words;

// One server, and its thousands of commands per second in each round.
class Contender {
 public:
  // The server has one core, and its client and replicas share the other.
  Contender(test::Program program, const Workload& workload) : load_(workload.load) {
    for (int i = 0; i <= workload.replicas; ++i) {
      const PinnedTo core(i == 0 ? 0 : 1);
      nodes_.emplace_back(program);
      if (i > 0) replicate(nodes_.back(), server());
    }
    if (!workload.fill.empty()) fill(server(), workload.fill, load_.range);
    catch_up();
  }

  void run_round() {
    const PinnedTo core(1);
    const double cpu_before = cpu_seconds(server().pid());
    by_clock_.push_back(load_.run(server()) / 1000);
    catch_up();
    const double cpu = cpu_seconds(server().pid()) - cpu_before;
    by_cpu_.push_back(static_cast<double>(load_.requests) / cpu / 1000);
  }

  double by_cpu() const { return median(by_cpu_); }
  double by_clock() const { return median(by_clock_); }
  double resident_mib() { return static_cast<double>(resident_bytes(server().pid())) / kMiB; }

 private:
  Server& server() { return nodes_.front(); }
  void catch_up() {
    for (size_t i = 1; i < nodes_.size(); ++i) wait_in_sync(nodes_[i], server());
  }

  Load load_;
  std::deque<Server> nodes_;
  std::vector<double> by_cpu_;
  std::vector<double> by_clock_;
};

std::string workload_names() {
  Words names;
  for (const Workload& workload : workloads()) names.emplace_back(workload.name);
  return join(names, " ");
}

std::vector<Workload> choose(const Words& names) {
  if (names.empty()) return {workloads().begin(), workloads().end()};
  std::vector<Workload> chosen;
  for (const std::string& name : names) {
    const auto found = std::ranges::find(workloads(), to_lower(name), &Workload::name);
    if (found == workloads().end()) {
      throw Failure(fmt::format("{} is not one of: {}", quote(name), workload_names()));
    }
    chosen.push_back(*found);
  }
  return chosen;
}

void compare(const std::vector<Workload>& chosen, int64_t rounds) {
  const Table table(
      fmt::format("Thousands of commands per second of server CPU, medians of {} rounds:", rounds),
      {"workload", "Baton", "Redis", "ratio", "ratio by the clock", "ratio of memory"});
  for (const Workload& workload : chosen) {
    Contender baton(test::kBaton, workload);
    Contender redis(test::kRedis, workload);
    for (int64_t round = 0; round < rounds; ++round) {
      baton.run_round();
      redis.run_round();
    }
    table.row(workload.name,
              {baton.by_cpu(), redis.by_cpu(), baton.by_cpu() / redis.by_cpu(),
               baton.by_clock() / redis.by_clock(), baton.resident_mib() / redis.resident_mib()});
  }
}

}  // namespace
}  // namespace baton::bench

int main(int argc, char** argv) {
  using namespace baton::bench;
  int64_t rounds = 5;
  return run_program(argc, argv,
                     "bench/throughput [options] [WORKLOAD...]\n\nWorkloads: " + workload_names(),
                     {{"rounds", &rounds, "rounds on each server"}},
                     [&](const Words& names) { compare(choose(names), rounds); });
}
