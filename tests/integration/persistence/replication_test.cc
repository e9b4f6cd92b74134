#include <array>

#include "integration/persistence/faulty_disk.h"
#include "integration/persistence/logs.h"
#include "support/group.h"
#include "support/test.h"

namespace baton::test {
namespace {

// Keep-alives would move the offsets that the tests compare.
constexpr const char* kNoPings = "repl-ping-replica-period 3600";

void write_some(Server& server) {
  server.must("PUBLISH", "channel", "not in the log");
  server.must("EVAL", "redis.call('INCR', 'n'); redis.call('SELECT', 2); redis.call('INCR', 'n')",
              0);
  server.must("SELECT", 5);
  server.must("INCR", "n");
}

Words following(Server& primary) { return {fmt::format("replicaof 127.0.0.1 {}", primary.port())}; }

}  // namespace

TEST_CASE("log and replication: a killed replica has its exact position, and resyncs partially") {
  Server primary(each_program(), {kNoPings});
  Server replica(with_log());
  replica.must("SET", "replaced", 1);
  fill(primary, 100);
  replicate(replica, primary);
  for (int round = 1; round <= 3; ++round) {
    write_some(primary);
    if (round == 2) replica.must("BGREWRITEAOF");
    wait_in_sync(replica, primary);
    wait_for_rewrite(replica);
    const std::string position = fmt::format("id {}, offset {}\n", primary.info("master_replid"),
                                             primary.info("master_repl_offset"));
    EVENTUALLY(
        contains(run({path_of(kBaton), "--check-aof", manifest_of(replica)}).output, position));
    replica.kill();
    primary.must("INCR", "n");
    replica.start(following(primary));
    wait_in_sync(replica, primary);
    CHECK(primary.info_number("sync_partial_ok") == round);
    CHECK(digest(replica) == digest(primary));
  }
  CHECK(primary.info_number("sync_full") == 1);
}

TEST_CASE("log and replication: the replicas of a killed primary resync partially") {
  Server primary(words(with_log(), kNoPings));
  Server replica(each_program());
  primary.must("SET", "before", 1);
  replicate(replica, primary);
  write_some(primary);
  wait_in_sync(replica, primary);
  const std::string id = primary.info("master_replid");
  const int64_t offset = primary.info_number("master_repl_offset");
  kill_and_start(primary);
  CHECK(primary.info("master_replid2") == id);
  CHECK(primary.info_number("second_repl_offset") == offset + 1);
  write_some(primary);
  wait_in_sync(replica, primary);
  CHECK(primary.info_number("sync_full") == 0);
  CHECK(digest(replica) == digest(primary));
}

TEST_CASE("log and replication: both ends of a handoff keep every write") {
  Server first(with_log());
  Server second(with_log());
  replicate(second, first);
  write_some(first);
  hand_over(first, second);
  write_some(second);
  CHECK(second("WAITAOF", 1, 1, 0) == list(1, 1));
  const std::string expected = digest(second);
  for (Server* server : {&first, &second}) {
    kill_and_start(*server);
    CHECK(digest(*server) == expected);
  }
}

TEST_CASE("log and replication: a writable replica keeps its own writes too") {
  Server primary;
  Server replica(words(with_log(), "replica-read-only no"));
  replicate(replica, primary);
  write_some(primary);
  replica.must("SET", "own", 1);
  write_some(primary);
  CHECK(primary("WAITAOF", 0, 1, 0) == list(0, 1));
  const std::string expected = digest(replica);
  kill_and_start(replica);
  CHECK(digest(replica) == expected);
}

TEST_CASE("log and replication: WAITAOF counts the replicas that have synced") {
  const FaultyDisks disks;
  Server primary;
  Server logging(with_log("everysec"));
  Server plain;
  replicate(logging, primary);
  replicate(plain, primary);
  CHECK(primary("WAITAOF", 0, 1, 0) == list(0, 1));
  break_disk(logging, "hang-sync");
  primary.must("SET", "k", 1);
  CHECK(primary("WAIT", 2, 0) == 2);
  CHECK(primary("WAITAOF", 0, 1, 20) == list(0, 0));
  mend_disk(logging, "hang-sync");
  CHECK(primary("WAITAOF", 0, 1, 0) == list(0, 1));
  CHECK(logging("WAITAOF", 0, 0, 0) == error("ERR WAITAOF cannot be used with replica"));
  logging.kill();
  cut_power(logging);
  logging.start();
  CHECK(logging("GET", "k") == "1");
}

TEST_CASE("log and groups: acknowledged writes survive all members losing power, in any order") {
  const FaultyDisks disks;
  Group group(StoreKind::kFile, 3, with_log());
  int64_t acknowledged = 0;
  for (const auto order : {std::array<size_t, 3>{0, 1, 2}, {2, 1, 0}, {1, 2, 0}}) {
    Client client(group.primary());
    for (int i = 0; i < 200; ++i) client.send("INCR", "n");
    for (int i = 0; i < 50; ++i) acknowledged = client.receive().integer();
    for (const size_t member : order) group[member].freeze();
    for (const size_t member : order) {
      group[member].kill();
      cut_power(group[member]);
    }
    for (const size_t member : order) group[member].start();
    group.wait_stable();
    group.wait_eligible(2);
    CHECK(group.primary()("INCR", "n").integer() > acknowledged);
    for (const size_t member : order) EVENTUALLY(digest(group[member]) == digest(group.primary()));
  }
}

TEST_CASE("log and groups: slow syncs on replicas hold replies, and cause no failover") {
  const FaultyDisks disks;
  Group group(StoreKind::kFile, 3, with_log());
  const std::string epoch = group[0].info("group_epoch");
  break_disk(group[1], "hang-sync");
  CHECK(group[0]("INCR", "n") == 1);
  group[0].let_run(2);
  CHECK(group[0]("INCR", "n") == 2);
  mend_disk(group[1], "hang-sync");
  group.wait_stable();
  group.wait_eligible(2);

  for (const size_t member : {1U, 2U}) break_disk(group[member], "hang-sync");
  Client client(group[0]);
  client.send("INCR", "n");
  for (const size_t member : {1U, 2U})
    EVENTUALLY(group[member].info_number("aof_buffer_length") > 0);
  // A primary that has waited for too long closes the client, but it never answers.
  CHECK((client.silent() || client.closed()));
  for (const size_t member : {1U, 2U}) mend_disk(group[member], "hang-sync");
  EVENTUALLY(group[0]("GET", "n") == "3");
  CHECK(group[0].info("group_epoch") == epoch);
}

TEST_CASE("log and groups: a primary whose disk fails or hangs hands over") {
  const FaultyDisks disks;
  Group group(StoreKind::kFile, 3, words(with_log(), "group-disk-failure-period 500"));
  std::string fault;
  SUBCASE("fails") { fault = "fail-write"; }
  SUBCASE("hangs") { fault = "hang-sync"; }
  group[0].must("SET", "before", 1);
  break_disk(group[0], fault);
  Client caught(group[0]);
  caught.send("SET", "caught", 1);
  EVENTUALLY(&group.primary() != &group[0]);
  EVENTUALLY(group.primary()("INCR", "before") == 2);
  mend_disk(group[0], fault);
  EVENTUALLY(digest(group[0]) == digest(group.primary()));
}

}  // namespace baton::test
