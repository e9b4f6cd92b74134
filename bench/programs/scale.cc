// What keys, connections and replicas cost when there are ten times as many. A key's or a
// connection's cost that does not grow means that the total keeps in proportion. For replicas the
// primary's totals are given, since most of them is there without any replica.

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

constexpr int kRounds = 5;

// The server's CPU time for `work`, in ns for each of `units`.
double cpu_each(const Server& server, int64_t units, FunctionRef<void()> work) {
  const double before = cpu_seconds(server.pid());
  work();
  return (cpu_seconds(server.pid()) - before) * 1e9 / static_cast<double>(units);
}

double resident_each(const Server& server, int64_t before, int64_t units) {
  return static_cast<double>(resident_bytes(server.pid()) - before) / static_cast<double>(units);
}

// Each of these three is a server with a job of some size. round() gives its costs once more.

class Keys {
 public:
  Keys(Program program, int64_t count)
      : server_(program), empty_size_(resident_bytes(server_.pid())), count_(count) {
    fill(server_, kSetString, count);
  }

  Costs round() {
    const Load load{.range = count_, .requests = 1'000'000};
    return {resident_each(server_, empty_size_, count_),
            cpu_each(server_, load.requests, [&] { load.run(server_); }),
            cpu_each(server_, count_, [&] { server_.must("SAVE"); })};
  }

 private:
  Server server_;
  int64_t empty_size_;
  int64_t count_;
};

class Connections {
 public:
  Connections(Program program, int64_t count)
      : server_(program, {fmt::format("maxclients {}", count + 1)}) {
    const int64_t before = resident_bytes(server_.pid());
    for (int64_t i = 0; i < count; ++i) clients_.emplace_back(server_).must("PING");
    // The wait lets a server shrink the buffers of idle clients.
    server_.let_run(6);
    server_.must("MEMORY", "PURGE");
    idle_size_ = resident_each(server_, before, count);
  }

  Costs round() {
    constexpr int64_t kRequests = 50'000;
    const double cpu = cpu_each(server_, kRequests, [&] {
      for (int64_t sent = 0; sent < kRequests; sent += std::ssize(clients_)) {
        for (test::Client& client : clients_) client.send("INCR", "counter");
        for (test::Client& client : clients_) client.receive();
      }
    });
    return {idle_size_, cpu};
  }

 private:
  Server server_;
  std::deque<test::Client> clients_;
  double idle_size_ = 0;
};

class Replicas {
 public:
  Replicas(Program program, int64_t count) : server_(program) {
    fill(server_, load_.command, load_.range);
    for (int64_t i = 0; i < count; ++i) replicate(replicas_.emplace_back(program), server_);
  }

  Costs round() {
    const double cpu = cpu_each(server_, load_.requests, [&] {
      load_.run(server_);
      for (Server& replica : replicas_) wait_in_sync(replica, server_);
    });
    return {resident_each(server_, 0, kMiB), cpu};
  }

 private:
  Load load_{.range = 100'000, .requests = 300'000};
  Server server_;
  std::deque<Server> replicas_;
};

// One cost in each round, at both sizes.
struct Samples {
  std::vector<double> small;
  std::vector<double> large;
};

template <class Job>
std::vector<Samples> alternate(Program program, int64_t size, size_t costs) {
  Job small(program, size);
  Job large(program, 10 * size);
  std::vector<Samples> samples(costs);
  for (int round = 0; round < kRounds; ++round) {
    const Costs of_small = small.round();
    const Costs of_large = large.round();
    for (size_t i = 0; i < costs; ++i) {
      samples[i].small.push_back(of_small[i]);
      samples[i].large.push_back(of_large[i]);
    }
  }
  return samples;
}

template <class Job>
void add_rows(const Table& table, int64_t size, const std::vector<std::string_view>& names) {
  const auto baton = alternate<Job>(test::kBaton, size, names.size());
  const auto redis = alternate<Job>(test::kRedis, size, names.size());
  for (size_t i = 0; i < names.size(); ++i) {
    const auto growth = [](const Samples& each) { return median(each.large) / median(each.small); };
    table.row(names[i], {median(baton[i].small), median(baton[i].large), growth(baton[i]),
                         median(redis[i].small), median(redis[i].large), growth(redis[i])});
  }
}

void compare() {
  test::raise_descriptor_limit();
  const Table table(
      fmt::format("Costs at one size and at ten times that, medians of {} rounds:", kRounds),
      {"cost", "Baton", "at 10×", "growth", "Redis", "at 10×", "growth"});
  add_rows<Keys>(
      table, 1'000'000,
      {"a million keys: resident bytes each", "a million keys: CPU ns for a pipelined SET",
       "a million keys: CPU ns to save each"});
  add_rows<Connections>(
      table, 1000,
      {"1,000 connections: resident bytes each, idle", "1,000 connections: CPU ns for a command"});
  add_rows<Replicas>(
      table, 1,
      {"1 replica: primary's resident MB in all", "1 replica: primary's CPU ns a SET in all"});
}

}  // namespace
}  // namespace baton::bench

int main(int argc, char** argv) {
  using namespace baton;
  return bench::run_program(argc, argv, "bench/scale", {},
                            [](const test::Words& /*arguments*/) { bench::compare(); });
}
