// One handoff among three servers, under a client's writes, told step by step.

#include <fmt/core.h>

#include <array>
#include <chrono>
#include <thread>

#include "base/text.h"
#include "common/busy_client.h"
#include "common/program.h"
#include "support/failure.h"
#include "support/replication.h"

namespace baton::bench {
namespace {

using namespace std::chrono_literals;
using test::Server;

void show_roles(std::string_view title, std::array<Server, 3>& nodes) {
  fmt::print("\n{}\n", title);
  for (Server& node : nodes) {
    const test::Response role = node("ROLE");
    fmt::print("  127.0.0.1:{}  {}\n", node.port(),
               role[0] == "master" ? "primary"
                                   : fmt::format("replica of {}:{}", role[1].text, role[2].text));
  }
}

void demonstrate() {
  std::array<Server, 3> nodes;
  auto& [old_primary, target, bystander] = nodes;
  replicate(target, old_primary);
  replicate(bystander, old_primary);
  show_roles("Three servers are running:", nodes);

  fmt::print("\nA client sends INCR without a break, and tries the next server on an error.\n");
  BusyClient client({old_primary.port(), target.port(), bystander.port()});
  std::this_thread::sleep_for(1s);

  const test::Words command = test::words("FAILOVER", "TO", "127.0.0.1", target.port());
  fmt::print("\n$ redis-cli -p {} {}\n", old_primary.port(), join(command, " "));
  client.take_longest_gap();
  fmt::print("{}\n", old_primary.cli(command));
  client.wait_for_write_on(target);
  const Micros gap = client.take_longest_gap();
  std::this_thread::sleep_for(1s);

  const BusyClient::Tally tally = client.finish(target);
  wait_in_sync(old_primary, target);
  wait_in_sync(bystander, old_primary);
  show_roles("Afterwards:", nodes);
  fmt::print("\nLongest gap between writes  {:.2f} ms\n", static_cast<double>(gap) / kMillisecond);
  fmt::print("Writes acknowledged         {}\n", tally.acknowledged);
  fmt::print("Count on the new primary    {}\n", tally.stored);
  fmt::print("Writes lost                 {}\n", tally.lost());
  if (tally.stored != tally.acknowledged) throw test::Failure("the counts differ");
}

}  // namespace
}  // namespace baton::bench

int main(int argc, char** argv) {
  using namespace baton;
  return bench::run_program(argc, argv, "scripts/demo", {},
                            [](const test::Words& /*arguments*/) { bench::demonstrate(); });
}
