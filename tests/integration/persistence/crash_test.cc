#include <algorithm>
#include <array>
#include <csignal>
#include <set>

#include "integration/persistence/faulty_disk.h"
#include "integration/persistence/logs.h"
#include "support/dice.h"
#include "support/test.h"

namespace baton::test {
namespace {

// Writes transactions among saves and rewrites, and remembers which were acknowledged.
class Ledger {
 public:
  Ledger(Server& server, uint64_t seed) : server_(server), dice_(seed) { fill(server, 300, 1000); }

  Dice& dice() { return dice_; }
  size_t acknowledged() const { return acknowledged_.size(); }

  // Sends a pipeline, and returns when it has read some of the replies. Returns false if the
  // connection was closed first.
  bool write_some() {
    try {
      Client client(server_);
      std::vector<std::string> entries(1 + dice_.below(12));
      for (std::string& entry : entries) {
        entry = std::to_string(next_++);
        client.queue(dice_.percent(4) ? "BGSAVE" : dice_.percent(6) ? "BGREWRITEAOF" : "PING");
        client.queue("MULTI");
        client.queue("RPUSH", "entries", entry);
        client.queue("INCR", "count");
        client.send("EXEC");
      }
      entries.resize(1 + dice_.below(entries.size()));
      for (const std::string& entry : entries) {
        for (int i = 0; i < 4; ++i) client.receive();
        if (!client.receive().is_error()) acknowledged_.insert(entry);
      }
      return true;
    } catch (const Disconnected&) {
      return false;
    }
  }

  void audit() {
    const Words entries = server_("LRANGE", "entries", 0, -1).texts();
    const std::set<std::string> found(entries.begin(), entries.end());
    REQUIRE(std::ranges::includes(found, acknowledged_));
    REQUIRE(found.size() == entries.size());
    REQUIRE(server_("INCRBY", "count", 0) == entries.size());
    REQUIRE(server_("EXISTS", "key:0", "key:299") == 2);
  }

 private:
  Server& server_;
  Dice dice_;
  uint64_t next_ = 0;
  std::set<std::string> acknowledged_;
};

Names any_names(Dice& dice) { return dice.percent(50) ? Names::kAsSynced : Names::kLatest; }

}  // namespace

TEST_CASE("crashes: 100 kills while writing, saving and rewriting lose no acknowledged write") {
  Server server(with_log());
  Ledger ledger(server, 1);
  for (int round = 0; round < 100; ++round) {
    CAPTURE(round);
    for (size_t left = 1 + ledger.dice().below(6); left > 0; --left) REQUIRE(ledger.write_some());
    kill_and_start(server);
    ledger.audit();
  }
  CHECK(ledger.acknowledged() >= 100);
  CHECK(server.logged("Background AOF rewrite finished successfully"));
  CHECK(server.logged("Background saving started"));
}

TEST_CASE("crashes: 100 losses of power, within any call to the disk, lose no acknowledged write") {
  const FaultyDisks disks;
  Server server(with_log());
  Ledger ledger(server, 2);
  for (int round = 0; round < 100; ++round) {
    CAPTURE(round);
    crash_after(server, ledger.dice().below(70));
    while (ledger.write_some()) {
    }
    REQUIRE(server.wait_for_exit() == -SIGKILL);
    cut_power(server, any_names(ledger.dice()));
    server.start();
    ledger.audit();
  }
  CHECK(ledger.acknowledged() >= 100);
}

TEST_CASE(
    "crashes: 100 losses of power during or after ENOSPC and EIO lose no acknowledged write") {
  constexpr std::array kFaults = {"fail-write",  "fail-sync",   "fail-open",
                                  "fail-rename", "fail-remove", "fail-sync-directory"};
  constexpr std::array kParts = {"/", "incr", "incr", "base", "manifest"};
  const FaultyDisks disks;
  Server server(with_log());
  Ledger ledger(server, 3);
  Dice& dice = ledger.dice();
  for (int round = 0; round < 100; ++round) {
    CAPTURE(round);
    const char* fault = dice.pick(kFaults);
    ledger.write_some();
    break_disk(server, fault, dice.pick(kParts));
    for (size_t left = 1 + dice.below(8); left > 0; --left) ledger.write_some();
    if (dice.percent(50)) {
      mend_disk(server, fault);
      const size_t before = ledger.acknowledged();
      wait_for("service to return",
               [&] { return ledger.write_some() && ledger.acknowledged() > before; });
    }
    server.kill();
    cut_power(server, any_names(dice));
    server.start();
    ledger.audit();
  }
  CHECK(server.logged("No space left on device"));
  CHECK(server.logged("Input/output error"));
}

TEST_CASE("crashes: a loss of power takes what was not synced, and WAITAOF syncs") {
  const FaultyDisks disks;
  Server server(with_log("no"));
  server.must("SET", "synced", 1);
  CHECK(server("WAITAOF", 0, 0, 0) == list(0, 0));
  CHECK(server("WAITAOF", 1, 0, 0) == list(1, 0));
  server.must("SET", "written", 1);
  server.kill();
  cut_power(server);
  server.start();
  CHECK(server("KEYS", "*") == list("synced"));
}

TEST_CASE("crashes: what everysec, a shutdown and SAVE have synced survives a loss of power") {
  const FaultyDisks disks;
  Server server(with_log("no"));
  server.must("SET", "k", 1);
  SUBCASE("everysec") {
    server.must("CONFIG", "SET", "appendfsync", "everysec");
    EVENTUALLY(server("WAITAOF", 0, 0, 0) == list(1, 0));
    server.kill();
  }
  SUBCASE("shutdown") { server.stop(); }
  SUBCASE("switching the log off") {
    server.must("CONFIG", "SET", "appendonly", "no");
    server.stop();
  }
  Words directives;
  SUBCASE("SAVE") {
    server.must("SAVE");
    server.kill();
    directives = {"appendonly no"};
  }
  cut_power(server);
  server.start(directives);
  CHECK(server("GET", "k") == "1");
}

}  // namespace baton::test
