// Runs a group of three under churn, and fails unless memory and descriptors stay flat.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <deque>
#include <thread>

#include "base/bytes.h"
#include "base/text.h"
#include "common/program.h"
#include "soak/churn.h"
#include "soak/usage.h"
#include "support/failure.h"
#include "support/group.h"
#include "support/replication.h"
#include "support/wait.h"

namespace baton::soak {
namespace {

using test::Server;

constexpr size_t kMembers = 3;

struct Options {
  int64_t seconds = 1200;
  int64_t steps = 200;
  int64_t leak = 0;
};

class Soak {
 public:
  explicit Soak(const Options& options) : options_(options) {}

  void run() {
    try {
      play();
      check_data();
    } catch (const test::Failure&) {
      test::observer().on_log = [](const std::string& log) { fmt::print(stderr, "{}", log); };
      throw;
    }
    judge();
  }

 private:
  void play() {
    // Each third of the run gives each member the same number of turns as the primary.
    constexpr int64_t kCycle = 3 * kMembers;
    const int64_t rounds = kCycle * std::max<int64_t>(options_.seconds / 5 / kCycle, 1);
    step_time_ = options_.seconds * kSecond / (rounds * options_.steps);
    fmt::print("For each node: KiB used, KiB resident, descriptors\n");
    while (round_ < rounds) {
      play_round();
      settle();
      sample();
      // A machine that cannot keep to the schedule plays fewer rounds.
      if (++round_ % kCycle == 0 && elapsed_seconds() >= options_.seconds) break;
    }
  }

  int64_t elapsed_seconds() const { return (monotonic_now() - started_at_) / kSecond; }
  // Counting from the one that is the primary when the round begins.
  Server& member(size_t place) { return group_[(static_cast<size_t>(round_) + place) % kMembers]; }

  void play_round() {
    churn(options_.steps / 4);
    member(round_ % 2).must("BGSAVE");
    churn(options_.steps / 4);
    member(0).must("FAILOVER", "TO", "127.0.0.1", member(1).port());
    churn(options_.steps / 4);
    wait_for_failover_state(member(0), "no-failover");
    if (&group_.primary() != &member(1)) throw test::Failure("a handoff failed");
    member(1 + (round_ % 2)).must("BGREWRITEAOF");
    churn(options_.steps - (options_.steps / 4 * 3));
    if (round_ % 4 == 3) force_full_sync(member(2), member(1));
    for (int64_t i = 0; i < options_.leak; ++i) leak();
  }

  // Keeps to the schedule, and so catches up after a delay.
  void churn(int64_t steps) {
    for (int64_t i = 0; i < steps; ++i) {
      const Micros due = started_at_ + ((churn_.steps() + 1) * step_time_);
      std::this_thread::sleep_for(std::chrono::microseconds(due - monotonic_now()));
      churn_.step(member(static_cast<size_t>(i)).port());
    }
  }

  void force_full_sync(Server& replica, Server& primary) {
    settle();
    const int64_t before = primary.info_number("sync_full");
    replica.freeze();
    primary.must("CLIENT", "KILL", "TYPE", "replica");
    for (int i = 0; i < 4; ++i) primary.must("SET", "ballast", std::string(kMiB / 2, 'v'));
    primary.must("DEL", "ballast");
    replica.thaw();
    test::wait_for("a full sync", [&] { return primary.info_number("sync_full") > before; });
  }

  void leak() {
    leaked_.emplace_back(group_[0]).must("PING");
    group_.primary().must("APPEND", "leak", std::string(100 * kKiB, 'v'));
  }

  // Samples can be compared only if nothing is under way.
  void settle() {
    churn_.rest();
    group_.wait_stable();
    Server& primary = group_.primary();
    test::wait_for("keys and fields to expire", [&] {
      return test::contains(primary.info("db0"), "expires=0") &&
             primary("EXISTS", "passing-fields") == 0;
    });
    for (size_t i = 0; i < kMembers; ++i) {
      Server& node = group_[i];
      if (&node != &primary) wait_in_sync(node, primary);
      test::wait_for("files to be written", [&] {
        return node.info("rdb_bgsave_in_progress") == "0" &&
               node.info("aof_rewrite_scheduled") == "0" &&
               node.info("aof_rewrite_in_progress") == "0";
      });
      if (node.info("rdb_last_bgsave_status") != "ok" ||
          node.info("aof_last_bgrewrite_status") != "ok") {
        throw test::Failure("a file could not be written:\n" + node.log());
      }
    }
  }

  void sample() {
    std::string line = fmt::format("{:5} s", elapsed_seconds());
    for (size_t i = 0; i < kMembers; ++i) {
      usage_[i].sample(group_[i]);
      line += "  |" + usage_[i].latest();
    }
    fmt::print("{}\n", line);
  }

  void check_data() {
    if (group_.primary()("GET", "steps") != std::to_string(churn_.steps())) {
      throw test::Failure("a write was lost or doubled");
    }
    int64_t commands = 0;
    int64_t connections = 0;
    int64_t full_syncs = 0;
    for (size_t i = 0; i < kMembers; ++i) {
      if (digest(group_[i]) != digest(group_[0])) throw test::Failure("the members' data differs");
      commands += group_[i].info_number("total_commands_processed");
      connections += group_[i].info_number("total_connections_received");
      full_syncs += group_[i].info_number("sync_full");
    }
    fmt::print("\n{} each of handoffs, snapshots and log rewrites; {} full syncs\n", round_,
               full_syncs);
    fmt::print("The nodes ran {} commands and took {} connections\n\n", commands, connections);
  }

  void judge() const {
    test::Words grown;
    for (size_t i = 0; i < kMembers; ++i) {
      test::append_word(grown, usage_[i].judge(fmt::format("node {}", i + 1)));
    }
    if (!grown.empty()) throw test::Failure("not flat: " + join(grown, ", "));
    fmt::print("\nMemory and descriptors are flat.\n");
  }

  Options options_;
  // With these first settings a slow machine makes writes wait, not fail.
  // Whatever has a bound has one low enough to be reached early in the run.
  test::Group group_{
      test::StoreKind::kFile,
      kMembers,
      {"group-failover-timeout 120000", "group-durability preferred",
       "replica-client-policy forward", "replica-forward-timeout 120000", "appendonly yes",
       "auto-aof-rewrite-percentage 0", "notify-keyspace-events KEA", "repl-backlog-size 1mb",
       "script-cache-size 256kb", "tracking-table-max-keys 200"}};
  Churn churn_;
  std::array<Usage, kMembers> usage_;
  std::deque<test::Client> leaked_;
  Micros started_at_ = monotonic_now();
  Micros step_time_ = 0;
  int64_t round_ = 0;
};

}  // namespace
}  // namespace baton::soak

int main(int argc, char** argv) {
  using namespace baton;
  soak::Options options;
  return bench::run_program(
      argc, argv, "scripts/soak [options]",
      {{"seconds", &options.seconds, "how long to run"},
       {"steps", &options.steps, "steps of about 40 commands in each round of five seconds"},
       {"leak", &options.leak, "leak this many connections, and times 100 KiB, in each round"}},
      [&](const test::Words& /*arguments*/) { soak::Soak(options).run(); });
}
