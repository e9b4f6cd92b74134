// Work on the whole data set: how long it takes, and the longest that it keeps a client waiting.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <vector>

#include "base/clock.h"
#include "common/load.h"
#include "common/measure.h"
#include "common/program.h"
#include "common/table.h"
#include "support/wait.h"

namespace baton::bench {
namespace {

using test::Program;
using test::Server;

constexpr int64_t kKeys = 5'000'000;
constexpr int64_t kExpiringKeys = 1'000'000;

// Repeats one exchange with the server until it returns false. Gives the longest, in ms.
double longest_exchange(FunctionRef<bool()> exchange) {
  double longest = 0;
  for (bool more = true; more;)
    longest = std::max(longest, seconds_for([&] { more = exchange(); }));
  return longest * 1000;
}

double stall_while_growing(Server& server) {
  constexpr int kBatch = 50;
  test::Client client(server);
  int64_t next = 0;
  return longest_exchange([&] {
    for (int i = 0; i < kBatch; ++i)
      client.queue("SET", fmt::format("key:{:012}", next++), "sixteen-byte-val");
    for (int i = 0; i < kBatch; ++i) client.receive();
    return next < kKeys;
  });
}

// The control: what the machine alone adds.
double stall_while_idle(Server& server) {
  const Micros stop_at = monotonic_now() + (2 * kSecond);
  return longest_exchange([&] { return server("PING") == "PONG" && monotonic_now() < stop_at; });
}

double stall_while_saving(Server& server) {
  bool started = false;
  return longest_exchange([&] {
    if (!std::exchange(started, true)) return !server.must("BGSAVE").is_error();
    return test::contains(server("INFO", "persistence").text, "rdb_bgsave_in_progress:1");
  });
}

double stall_while_expiring(Program program) {
  Server server(program);
  server.must("DEBUG", "SET-ACTIVE-EXPIRE", 0);
  fill(server, std::string(kSetString) + " PX 1", kExpiringKeys);
  server.must("DEBUG", "SET-ACTIVE-EXPIRE", 1);
  return longest_exchange([&] { return server("DBSIZE").integer() > 0; });
}

double time_to_sync(Server& primary, Program program) {
  Server replica(program);
  return seconds_for([&] {
    replica.must("REPLICAOF", "127.0.0.1", primary.port());
    test::wait_for("the sync", [&] { return replica.info("master_link_status") == "up"; });
  });
}

enum Figure : uint8_t {
  kIdle,
  kGrowing,
  kSaving,
  kExpiring,
  kGrowingOnOneCore,
  kSavingOnOneCore,
  kSync,
  kLoad,
  kFigures,
};
using Samples = std::array<std::vector<double>, kFigures>;

// A host may pause a virtual machine that keeps all its cores busy, so this leaves the others idle.
void run_on_one_core(Program program, Samples& samples) {
  const PinnedTo core(1);
  Server server(program);
  samples[kGrowingOnOneCore].push_back(stall_while_growing(server));
  samples[kSavingOnOneCore].push_back(stall_while_saving(server));
}

void run_round(Program program, Samples& samples) {
  run_on_one_core(program, samples);
  samples[kExpiring].push_back(stall_while_expiring(program));
  Server server(program);
  samples[kGrowing].push_back(stall_while_growing(server));
  samples[kIdle].push_back(stall_while_idle(server));
  samples[kSaving].push_back(stall_while_saving(server));
  samples[kSync].push_back(time_to_sync(server, program));
  server.kill();
  samples[kLoad].push_back(seconds_for([&] { server.start(); }));
}

void compare(int64_t rounds) {
  Samples baton;
  Samples redis;
  for (int64_t round = 0; round < rounds; ++round) {
    run_round(test::kBaton, baton);
    run_round(test::kRedis, redis);
  }
  const Table table(fmt::format("Work on all keys, medians of {} rounds:", rounds),
                    {"measure", "Baton", "Redis", "ratio"});
  const auto row = [&](std::string_view name, Figure figure) {
    table.compare(name, median(baton[figure]), median(redis[figure]));
  };
  row("longest stall, idle for two seconds, ms", kIdle);
  row("longest stall, growing to 5 million keys, ms", kGrowing);
  row("longest stall, saving them, ms", kSaving);
  row("longest stall, expiring 1 million, ms", kExpiring);
  row("on one core: longest stall, growing, ms", kGrowingOnOneCore);
  row("on one core: longest stall, saving, ms", kSavingOnOneCore);
  row("full sync of 5 million keys, s", kSync);
  row("start-up with 5 million keys, s", kLoad);
}

}  // namespace
}  // namespace baton::bench

int main(int argc, char** argv) {
  using namespace baton;
  int64_t rounds = 5;
  return bench::run_program(argc, argv, "bench/bulk [options]",
                            {{"rounds", &rounds, "rounds on each server"}},
                            [&](const test::Words& /*arguments*/) { bench::compare(rounds); });
}
