#include <csignal>

#include "integration/group/ledger.h"

namespace baton::test {

TEST_CASE("group: a failover needs R + Q > N") {
  struct Row {
    size_t n;
    int w;
    size_t r;
    bool promotes;
  };
  const StoreKind store = each_store();
  for (const Row row :
       {Row{2, 1, 2, true}, {2, 1, 1, false}, {4, 2, 3, true}, {4, 2, 2, false}, {1, 1, 1, true}}) {
    INFO("N=", row.n, " W=", row.w, " R=", row.r);
    Group group(store, row.n + 1, {fmt::format("group-sync-replicas {}", row.w)});
    Ledger ledger;
    ledger.write(group[0]);
    // All at one instant: waiting for each to end could leave time for a failover in between.
    for (size_t lost = 0; lost <= row.n - row.r; ++lost) group[lost].signal(SIGKILL);
    for (size_t lost = 0; lost <= row.n - row.r; ++lost) group[lost].wait_for_exit();
    Server& survivor = group[row.n];
    if (!row.promotes) {
      wait_blocked(survivor, "no quorum");
      CHECK(survivor.info("group_epoch") == "1");
      continue;
    }
    Server& primary = group.primary();
    // One node alone cannot commit, until another is back.
    if (row.n == 1) group[0].start();
    ledger.check(primary);
  }
}

TEST_CASE("group: a replica that has restarted does not count, and an operator can override") {
  Group group(each_store(), 3);
  Ledger ledger;
  ledger.write(group[0]);
  wait_in_sync(group[2], group[0]);
  group[1].freeze();
  group[0].kill();
  group[1].kill();
  group[1].start();
  wait_blocked(group[2], "no quorum");
  CHECK(group[2]("GROUP", "STATUS").field("reason") == containing(std::to_string(group[0].port())));

  // It is the empty one that is forced, and still nothing that can be reached is lost.
  CHECK(group[1]("GROUP", "PROMOTE", "FORCE") == "OK");
  ledger.check(group[1]);
  CHECK(has_event(group[2], "forced", "possible loss"));
}

}  // namespace baton::test
