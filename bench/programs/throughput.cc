// Commands per second of server CPU, and resident memory, of Baton and of redis-server.
//
// redis-benchmark on one core cannot keep a fast server busy, so the rate by the clock mostly
// measures the client. The rate per second of the server's own CPU time does not.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <vector>

#include "base/bytes.h"
#include "base/text.h"
#include "common/measure.h"
#include "common/program.h"
#include "common/workloads.h"
#include "support/failure.h"
#include "support/server.h"
#include "support/wait.h"

namespace baton::bench {
namespace {

using test::Failure;
using test::Server;
using test::Words;

struct Settings {
  int64_t rounds = 5;
  int64_t pipeline = 64;
  int64_t clients = 50;
  int64_t percent = 100;
};

// One server, and its commands per second in each round.
struct Contender {
  explicit Contender(test::Program program) : server(program) {}

  Server server;
  std::vector<double> by_cpu;
  std::vector<double> by_clock;
};

Words words_of(std::string_view command) { return split_words(command).value(); }

void fill(Server& server, const Workload& workload) {
  if (workload.fill.empty()) return;
  constexpr int64_t kBatch = 256;
  const std::string pattern = test::to_resp(words_of(workload.fill));
  test::Client client(server);
  for (int64_t first = 0; first < workload.range; first += kBatch) {
    const int64_t end = std::min(first + kBatch, workload.range);
    std::string batch;
    for (int64_t number = first; number < end; ++number) {
      size_t at = batch.size();
      batch += pattern;
      while ((at = batch.find(kNumber, at)) != std::string::npos) {
        batch.replace(at, kNumber.size(), fmt::format("{:012}", number));
      }
    }
    client.write(batch);
    for (int64_t number = first; number < end; ++number) {
      const test::Response response = client.receive();
      if (response.is_error()) throw Failure("cannot prepare the data: " + response.text);
    }
  }
}

void run_round(Contender& contender, const Workload& workload, const Settings& settings) {
  Server& server = contender.server;
  const int64_t requests = std::max<int64_t>(1, workload.requests * settings.percent / 100);
  const double cpu_before = cpu_seconds(server.pid());
  const Micros start = monotonic_now();
  test::Process client(test::words("redis-benchmark", "-p", server.port(), "-q", "-n", requests,
                                   "-r", workload.range, "-P", settings.pipeline, "-c",
                                   settings.clients, words_of(workload.command)));
  // redis-benchmark fails at the first error reply.
  if (!test::eventually([&] { return !client.running(); }, 600 * kSecond) || client.wait() != 0) {
    throw Failure("redis-benchmark failed: " + client.output());
  }
  const double elapsed = static_cast<double>(monotonic_now() - start) / kSecond;
  const double cpu = cpu_seconds(server.pid()) - cpu_before;
  contender.by_cpu.push_back(static_cast<double>(requests) / cpu);
  contender.by_clock.push_back(static_cast<double>(requests) / elapsed);
}

void measure(const Workload& workload, const Settings& settings, const std::vector<int>& cores) {
  pin_to(cores[0]);
  Contender baton(test::kBaton);
  Contender redis(test::kRedis);
  pin_to(cores[1]);
  fill(baton.server, workload);
  fill(redis.server, workload);
  for (int64_t round = 0; round < settings.rounds; ++round) {
    run_round(baton, workload, settings);
    run_round(redis, workload, settings);
  }

  const auto columns = [&](const auto& figure) {
    return fmt::format("{:>10.1f}{:>9.1f}{:>7.2f}", figure(baton), figure(redis),
                       figure(baton) / figure(redis));
  };
  fmt::print("{:<14}{}{}{}\n", workload.name,
             columns([](const Contender& one) { return median(one.by_cpu) / 1000; }),
             columns([](const Contender& one) { return median(one.by_clock) / 1000; }),
             columns([](const Contender& one) {
               return static_cast<double>(resident_bytes(one.server.pid())) / kMiB;
             }));
}

std::string workload_names() {
  Words names;
  for (const Workload& workload : workloads()) names.emplace_back(workload.name);
  return join(names, " ");
}

std::vector<Workload> choose(const Words& names) {
  if (names == Words{"all"}) return {workloads().begin(), workloads().end()};
  std::vector<Workload> chosen;
  for (const std::string& name : names.empty() ? Words{"set", "get"} : names) {
    const auto found = std::ranges::find(workloads(), to_lower(name), &Workload::name);
    if (found == workloads().end()) {
      throw Failure(fmt::format("{} is not one of: {}", quote(name), workload_names()));
    }
    chosen.push_back(*found);
  }
  return chosen;
}

void compare(const std::vector<Workload>& chosen, const Settings& settings) {
  const std::vector<int> cores = usable_cores();
  if (cores.size() < 2) throw Failure("the server and the client need a core each");
  fmt::print("{}\nMedians of {} alternating rounds of redis-benchmark -P {} -c {}\n\n",
             describe_setup(), settings.rounds, settings.pipeline, settings.clients);
  fmt::print("{:<14}{:>26}{:>26}{:>26}\n", "", "1000s per CPU second", "1000s per second",
             "resident MiB");
  fmt::print("{0:<14}{1}{1}{1}\n", "workload",
             fmt::format("{:>10}{:>9}{:>7}", "Baton", "Redis", "ratio"));
  for (const Workload& workload : chosen) measure(workload, settings, cores);
}

}  // namespace
}  // namespace baton::bench

int main(int argc, char** argv) {
  using namespace baton::bench;
  Settings settings;
  return run_program(
      argc, argv,
      "bench/throughput [options] [all | WORKLOAD...]\n\nThe default is set and get. Workloads: " +
          workload_names(),
      {{"rounds", &settings.rounds, "rounds on each server"},
       {"pipeline", &settings.pipeline, "requests in flight on each connection"},
       {"clients", &settings.clients, "connections"},
       {"percent", &settings.percent, "length of a round, relative to the workload's usual one"}},
      [&](const Words& names) { compare(choose(names), settings); });
}
