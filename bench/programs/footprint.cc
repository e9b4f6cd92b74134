// Resident memory for each item stored, and while a snapshot is written under overwrites.

#include <fmt/core.h>

#include <algorithm>

#include "base/bytes.h"
#include "common/load.h"
#include "common/measure.h"
#include "common/program.h"
#include "common/table.h"
#include "support/wait.h"

namespace baton::bench {
namespace {

using test::Server;

void compare_sizes() {
  const Table table("Resident bytes for each item:", {"item", "Baton", "Redis", "ratio"});
  const auto row = [&](std::string_view name, const std::string& command, int64_t count) {
    const auto bytes_each = [&](test::Program program) {
      Server server(program);
      const int64_t before = resident_bytes(server.pid());
      fill(server, command, count);
      return static_cast<double>(resident_bytes(server.pid()) - before) /
             static_cast<double>(count);
    };
    table.compare(name, bytes_each(test::kBaton), bytes_each(test::kRedis));
  };
  const std::string set(kSetString);
  row("16-byte key and value", set, 1'000'000);
  row("the same, with a TTL", set + " EX 3600", 1'000'000);
  row("16-byte member of a sorted set", "ZADD zset __rand_int__ mem:__rand_int__", 1'000'000);
  row("hash of 5 fields", "HSET key:__rand_int__" + repeated("field:{0} value:{0}", 5), 300'000);
  row("set of 5 words", "SADD key:__rand_int__" + repeated("member:{}", 5), 300'000);
  row("set of 5 integers", "SADD key:__rand_int__" + repeated("{}", 5), 300'000);
  row("list of 5 elements", "RPUSH key:__rand_int__" + repeated("element:{}", 5), 300'000);
  row("sorted set of 5", "ZADD key:__rand_int__" + repeated("{0} member:{0}", 5), 300'000);
  row("stream of 1 entry", "XADD key:__rand_int__ * field value", 100'000);
  row("entry of a long stream", "XADD stream * field __rand_int__", 1'000'000);
}

double peak_while_saving(test::Program program) {
  Server server(program);
  const Load overwrites{.command = "SET key:__rand_int__ " + std::string(200, 'x'),
                        .requests = 100'000'000};
  fill(server, overwrites.command, overwrites.range);
  const int64_t start = family_bytes(server.pid());
  const auto client = overwrites.start(server);
  test::wait_for("the load", [&] { return server.info_number("connected_clients") > 50; });
  server.must("BGSAVE");
  int64_t peak = start;
  test::wait_for("the snapshot", [&] {
    peak = std::max(peak, family_bytes(server.pid()));
    return server.info("rdb_bgsave_in_progress") == "0";
  });
  return static_cast<double>(peak) / static_cast<double>(start);
}

void compare_peaks() {
  const Table table("Peak memory as a multiple of its starting level:",
                    {"while", "Baton", "Redis"});
  table.row("saving a million values under overwrites",
            {peak_while_saving(test::kBaton), peak_while_saving(test::kRedis)});
}

}  // namespace
}  // namespace baton::bench

int main(int argc, char** argv) {
  using namespace baton;
  return bench::run_program(argc, argv, "bench/footprint", {},
                            [](const test::Words& /*arguments*/) {
                              bench::compare_sizes();
                              bench::compare_peaks();
                            });
}
