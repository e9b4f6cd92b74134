// Resident memory when ten times maxmemory is written, on Baton and on redis-server.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <random>

#include "base/bytes.h"
#include "common/measure.h"
#include "common/program.h"
#include "common/table.h"
#include "support/failure.h"
#include "support/server.h"

namespace baton::bench {
namespace {

using test::Server;

// Sizes are drawn evenly from a range, which may change halfway.
struct Values {
  struct Range {
    size_t least;
    size_t most;
  };

  std::string_view name;
  Range first_half;
  Range second_half;
};

constexpr auto kValues = std::to_array<Values>({
    {"100 B", {100, 100}, {100, 100}},
    {"1 kB", {1000, 1000}, {1000, 1000}},
    {"16 B to 8 kB", {16, 8000}, {16, 8000}},
    {"1 kB, then 3 kB", {1000, 1000}, {3000, 3000}},
});

struct Outcome {
  // As a multiple of the limit.
  double peak_resident;
  int64_t keys_kept;
};

double megabytes(int64_t bytes) { return static_cast<double>(bytes) / kMiB; }

Outcome overfill(test::Program program, int64_t limit, const Values& values) {
  constexpr int kPipeline = 100;
  Server server(program, {fmt::format("maxmemory {}", limit), "maxmemory-policy allkeys-lru"});
  test::Client client(server);
  std::minstd_rand random;
  int64_t peak = 0;
  for (int64_t written = 0, keys = 0; written < 10 * limit;) {
    const auto [least, most] = written < 5 * limit ? values.first_half : values.second_half;
    std::uniform_int_distribution size(least, most);
    for (int i = 0; i < kPipeline; ++i) {
      const std::string key = fmt::format("key:{:012}", keys++);
      const std::string value(size(random), 'v');
      client.queue("SET", key, value);
      written += std::ssize(key) + std::ssize(value);
    }
    for (int i = 0; i < kPipeline; ++i) {
      if (const auto reply = client.receive(); reply.is_error()) throw test::Failure(reply.text);
    }
    peak = std::max(peak, resident_bytes(server.pid()));
  }
  return {megabytes(peak) / megabytes(limit), server.must("DBSIZE").integer()};
}

void compare_eviction(int64_t limit, const test::Words& only) {
  const Table table(fmt::format("Peak resident memory as a multiple of maxmemory ({:.0f} MB, "
                                "allkeys-lru), with ten times that written:",
                                megabytes(limit)),
                    {"values", "Baton", "Redis", "ratio of keys kept"});
  for (const Values& values : kValues) {
    if (!only.empty() && std::ranges::find(only, values.name) == only.end()) continue;
    const Outcome baton = overfill(test::kBaton, limit, values);
    const Outcome redis = overfill(test::kRedis, limit, values);
    table.row(values.name,
              {baton.peak_resident, redis.peak_resident,
               static_cast<double>(baton.keys_kept) / static_cast<double>(redis.keys_kept)});
  }
}

}  // namespace
}  // namespace baton::bench

int main(int argc, char** argv) {
  using namespace baton;
  int64_t megabytes = 128;
  return bench::run_program(
      argc, argv, "bench/limits [options] [VALUES...]",
      {{"maxmemory", &megabytes, "the limit, in MB"}},
      [&](const test::Words& only) { bench::compare_eviction(megabytes << 20, only); });
}
