// A handoff, handoffs that a client does not notice, and a crash, each under a client's writes.

#include <fmt/core.h>

#include <chrono>
#include <thread>
#include <vector>

#include "base/text.h"
#include "common/busy_client.h"
#include "common/program.h"
#include "support/failure.h"
#include "support/group.h"
#include "support/replication.h"

namespace baton::bench {
namespace {

using namespace std::chrono_literals;
using test::Server;

void show_roles(std::string_view title, const std::vector<Server*>& nodes) {
  fmt::print("\n{}\n", title);
  for (Server* node : nodes) {
    const test::Response role = (*node)("ROLE");
    fmt::print("  127.0.0.1:{}  {}\n", node->port(),
               role[0] == "master" ? "primary"
                                   : fmt::format("replica of {}:{}", role[1].text, role[2].text));
  }
}

void show_tally(double gap, const BusyClient::Tally& tally) {
  fmt::print("\n  Longest gap between writes  {:.2f} ms\n", gap);
  fmt::print("  Writes acknowledged         {}\n", tally.acknowledged);
  fmt::print("  Writes lost                 {}\n", tally.lost);
}

// Returns the longest gap that the client saw.
double fail_over(Server& from, Server& to, BusyClient& client) {
  std::this_thread::sleep_for(500ms);
  const test::Words command = test::words("FAILOVER", "TO", "127.0.0.1", to.port());
  fmt::print("$ redis-cli -p {} {}\n", from.port(), join(command, " "));
  client.take_longest_gap();
  fmt::print("{}\n", from.cli(command));
  wait_for_failover_state(from, "no-failover");
  client.wait_for_new_write();
  return client.take_longest_gap();
}

void show_handoff() {
  fmt::print("1. A HANDOFF\n");
  Server primary;
  Server target;
  Server bystander;
  replicate(target, primary);
  replicate(bystander, primary);
  show_roles("Three servers are running:", {&primary, &target, &bystander});

  fmt::print("\nA client sends INCR without a break, and tries the next server on an error.\n\n");
  BusyClient client({primary.port(), target.port(), bystander.port()});
  const double gap = fail_over(primary, target, client);
  const BusyClient::Tally tally = client.finish();
  wait_in_sync(primary, target);
  wait_in_sync(bystander, primary);
  show_roles("Afterwards:", {&primary, &target, &bystander});
  show_tally(gap, tally);
  require_exact(tally, target);
}

void show_forwarding() {
  fmt::print("\n\n2. HANDOFFS THAT A CLIENT DOES NOT NOTICE\n");
  Server first({"replica-client-policy forward"});
  Server second({"replica-client-policy forward"});
  replicate(second, first);
  fmt::print(
      "\nWith replica-client-policy forward, the client keeps one connection to port {}.\n\n",
      first.port());
  BusyClient client({first.port()});
  double gap = 0;
  for (int round = 0; round < 2; ++round) {
    gap = std::max(gap, fail_over(first, second, client));
    wait_in_sync(first, second);
    gap = std::max(gap, fail_over(second, first, client));
    wait_in_sync(second, first);
  }
  const BusyClient::Tally tally = client.finish();
  show_tally(gap, tally);
  fmt::print("  Errors and reconnections    {}\n", tally.errors);
  require_exact(tally, first);
  if (tally.errors > 0) throw test::Failure("the client noticed");
}

void show_crash() {
  fmt::print("\n\n3. A CRASH\n");
  test::Group group(test::StoreKind::kFile, 3, {"group-failover-timeout 500"});
  const std::vector nodes = {&group[0], &group[1], &group[2]};
  show_roles("Three servers form a group, with a failover timeout of 500 ms:", nodes);
  BusyClient client({group[0].port(), group[1].port(), group[2].port()});
  std::this_thread::sleep_for(500ms);

  fmt::print("\n$ kill -9 {}\n", group[0].pid());
  client.take_longest_gap();
  group[0].kill();
  client.wait_for_write_not_on(group[0]);
  const double gap = client.take_longest_gap();
  show_roles("The others have chosen a primary:", {&group[1], &group[2]});
  group[0].start();
  group.wait_stable();
  show_roles("The old primary is started again, and rejoins:", nodes);
  const BusyClient::Tally tally = client.finish();
  show_tally(gap, tally);
  if (tally.lost > 0) throw test::Failure("writes were lost");
}

}  // namespace
}  // namespace baton::bench

int main(int argc, char** argv) {
  using namespace baton;
  return bench::run_program(argc, argv, "scripts/demo", {}, [](const test::Words& /*arguments*/) {
    bench::show_handoff();
    bench::show_forwarding();
    bench::show_crash();
  });
}
