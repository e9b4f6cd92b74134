// What each key, connection and replica costs when there are ten times as many. Every figure is a
// cost for one unit of the job, so one that does not grow means that the total keeps in proportion.

#include <fmt/core.h>

#include <deque>
#include <vector>

#include "base/bytes.h"
#include "common/load.h"
#include "common/measure.h"
#include "common/program.h"
#include "common/table.h"
#include "support/descriptors.h"
#include "support/replication.h"

namespace baton::bench {
namespace {

using test::Program;
using test::Server;
using Costs = std::vector<double>;

constexpr int kRounds = 3;

// The median of the server's CPU time for `work`, in ns for each of `units`.
double cpu_each(const Server& server, int64_t units, FunctionRef<void()> work) {
  std::vector<double> samples;
  for (int round = 0; round < kRounds; ++round) {
    const double before = cpu_seconds(server.pid());
    work();
    samples.push_back((cpu_seconds(server.pid()) - before) * 1e9 / static_cast<double>(units));
  }
  return median(samples);
}

double resident_each(const Server& server, int64_t before, int64_t units) {
  return static_cast<double>(resident_bytes(server.pid()) - before) / static_cast<double>(units);
}

Costs costs_of_keys(Program program, int64_t keys) {
  Server server(program);
  const int64_t before = resident_bytes(server.pid());
  fill(server, kSetString, keys);
  const Load load{.range = keys, .requests = 1'000'000};
  return {resident_each(server, before, keys),
          cpu_each(server, load.requests, [&] { load.run(server); }),
          cpu_each(server, keys, [&] { server.must("SAVE"); })};
}

Costs costs_of_connections(Program program, int64_t connections) {
  constexpr int64_t kRequests = 50'000;
  Server server(program, {fmt::format("maxclients {}", connections + 1)});
  server.must("PING");
  const int64_t before = resident_bytes(server.pid());
  std::deque<test::Client> clients;
  for (int64_t i = 0; i < connections; ++i) clients.emplace_back(server).must("PING");
  const double cpu = cpu_each(server, kRequests, [&] {
    for (int64_t sent = 0; sent < kRequests; sent += connections) {
      for (test::Client& client : clients) client.send("INCR", "counter");
      for (test::Client& client : clients) client.receive();
    }
  });
  // The wait lets a server shrink the buffers of idle clients.
  server.let_run(3);
  server.must("MEMORY", "PURGE");
  return {resident_each(server, before, connections), cpu};
}

Costs costs_of_replicas(Program program, int64_t count) {
  const Load load{.range = 100'000, .requests = 500'000};
  Server server(program);
  fill(server, load.command, load.range);
  std::deque<Server> replicas;
  for (int64_t i = 0; i < count; ++i) replicate(replicas.emplace_back(program), server);
  const double cpu = cpu_each(server, load.requests * count, [&] {
    load.run(server);
    for (Server& replica : replicas) wait_in_sync(replica, server);
  });
  return {resident_each(server, 0, count) / kMiB, cpu};
}

void compare() {
  test::raise_descriptor_limit();
  const Table table("Costs for one unit of the job, at one size and at ten times that:",
                    {"cost", "Baton", "at 10×", "growth", "Redis", "at 10×", "growth"});
  const auto rows = [&](Costs (*measure)(Program, int64_t), int64_t size,
                        const std::vector<std::string_view>& names) {
    const Costs baton = measure(test::kBaton, size);
    const Costs redis = measure(test::kRedis, size);
    const Costs larger_baton = measure(test::kBaton, 10 * size);
    const Costs larger_redis = measure(test::kRedis, 10 * size);
    for (size_t i = 0; i < names.size(); ++i) {
      table.row(names[i], {baton[i], larger_baton[i], larger_baton[i] / baton[i], redis[i],
                           larger_redis[i], larger_redis[i] / redis[i]});
    }
  };
  rows(costs_of_keys, 1'000'000,
       {"a million keys: resident bytes each", "a million keys: CPU ns for a pipelined SET",
        "a million keys: CPU ns to save each"});
  rows(costs_of_connections, 1000,
       {"1,000 connections: resident bytes each, idle", "1,000 connections: CPU ns for a command"});
  rows(costs_of_replicas, 1,
       {"1 replica: primary's resident MB for each", "1 replica: primary's CPU ns a SET for each"});
}

}  // namespace
}  // namespace baton::bench

int main(int argc, char** argv) {
  using namespace baton;
  return bench::run_program(argc, argv, "bench/scale", {},
                            [](const test::Words& /*arguments*/) { bench::compare(); });
}
