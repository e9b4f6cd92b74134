#include <csignal>

#include "integration/group/ledger.h"

namespace baton::test {
namespace {

enum class Step : uint8_t { kWaitingForSync, kSwapping, kSwapped };

// Starts a handoff from member 0 to member 1, and stops it at `step`. Member 1 is left frozen.
void hand_over_until(Group& group, Step step) {
  step == Step::kWaitingForSync ? group[1].freeze() : group.store().set_stalled(true);
  group[0].must("FAILOVER", "TO", "127.0.0.1", group[1].port());
  if (step == Step::kWaitingForSync) return;
  wait_for_failover_state(group[0], "failover-in-progress");
  group[1].freeze();
  if (step == Step::kSwapping) return;
  group.store().set_stalled(false);
  EVENTUALLY(group[0].info("group_epoch") == "2");
}

void let_go(Group& group, Step step) {
  if (step == Step::kSwapping) group.store().set_stalled(false);
  if (group[1].running()) group[1].thaw();
}

void check_one_primary(Group& group, Ledger& ledger) {
  group.wait_stable();
  int primaries = 0;
  for (size_t i = 0; i < group.size(); ++i)
    primaries += group[i]("SET", "probe", 1) == "OK" ? 1 : 0;
  CHECK(primaries == 1);
  ledger.check(group.primary());
}

}  // namespace

TEST_CASE("group: after FAILOVER all follow the new primary directly, with no full sync") {
  Group group(each_store(), 3, {"replica-client-policy forward", "group-failover-timeout 3000"});
  Client client(group[0]);
  int64_t count = 0;
  for (size_t round = 1; round <= 12; ++round) {
    Server& next = group[round % 3];
    for (int i = 0; i < 500; ++i) client.queue("INCR", "n");
    client.write("");
    group.primary().must("FAILOVER", "TO", "127.0.0.1", next.port());
    for (int i = 0; i < 500; ++i) REQUIRE(client.receive() == ++count);
    EVENTUALLY((next.info("role") == "master" && next.info("connected_slaves") == "2"));
    group.wait_stable();
  }
  CHECK(group[1].info("sync_full") == "0");
  CHECK(group[0].info("sync_full") == "2");
  CHECK(group[0].info("group_failover_count") == "0");
}

TEST_CASE("group: ABORT at each step of a handoff never makes two primaries") {
  const StoreKind store = each_store();
  for (const Step step : {Step::kWaitingForSync, Step::kSwapping, Step::kSwapped}) {
    CAPTURE(static_cast<int>(step));
    Group group(store, 3, {"group-failover-timeout 3000"});
    Ledger ledger;
    ledger.write(group[0]);
    hand_over_until(group, step);
    CHECK(group[0]("FAILOVER", "ABORT") == "OK");
    CHECK(group[0].info("role") == (step == Step::kWaitingForSync ? "master" : "slave"));
    let_go(group, step);
    wait_for_failover_state(group[0], "no-failover");
    check_one_primary(group, ledger);
    const bool stayed = &group.primary() == &group[0];
    CHECK(group[0].info("last_failover_result") == (stayed ? "aborted" : "ok"));
    if (step != Step::kSwapping) CHECK(stayed == (step == Step::kWaitingForSync));
  }
}

TEST_CASE("group: a crash of either end at each step of a handoff loses nothing") {
  const StoreKind store = each_store();
  for (const Step step : {Step::kWaitingForSync, Step::kSwapping, Step::kSwapped}) {
    for (const size_t victim : {0U, 1U}) {
      INFO("step ", static_cast<int>(step), ", victim ", victim);
      Group group(store, 3, {"group-failover-timeout 3000"});
      Ledger ledger;
      ledger.write(group[0]);
      hand_over_until(group, step);
      group[victim].kill();
      let_go(group, step);
      group[victim].start();
      check_one_primary(group, ledger);
    }
  }
}

TEST_CASE("group: SIGTERM hands over, and FORCE and outsiders are refused") {
  Group group(each_store(), 3, {"shutdown-on-sigterm failover", "group-failover-timeout 60000"});
  Server outsider;
  Ledger ledger;
  replicate(outsider, group[0]);
  CHECK(group[0]("FAILOVER", "TO", "127.0.0.1", outsider.port()) == containing("not a member"));
  CHECK(group[0]("FAILOVER", "TO", "127.0.0.1", group[1].port(), "FORCE", "TIMEOUT", 10) ==
        containing("refused in a group"));
  ledger.write_through(group[0], [&] { group[0].signal(SIGTERM); });
  CHECK(group[0].wait_for_exit() == 0);
  ledger.check(group.primary());
}

}  // namespace baton::test
