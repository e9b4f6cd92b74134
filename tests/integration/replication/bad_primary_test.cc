#include "support/played_primary.h"
#include "support/test.h"

namespace baton::test {
namespace {

// A primary played by the test, and a replica of it that has a key of its own.
struct ScriptedPrimary {
  explicit ScriptedPrimary(const Words& directives = {}) : replica(directives) {
    replica.must("SET", "old", "data");
    replica.must("REPLICAOF", "127.0.0.1", listener.port());
  }

  RawClient offer_full_sync() const { return test::offer_full_sync(listener); }

  Listener listener;
  Server replica;
};

std::string snapshot_of_100_keys() {
  Server source(kRedis);
  fill(source, 100);
  source.must("SAVE");
  return read_file(source.dir() / "dump.rdb");
}

std::string sized(const std::string& bytes) {
  return fmt::format("${}\r\n{}", bytes.size(), bytes);
}

}  // namespace

TEST_CASE("bad primary: a failed load keeps the old data, and the next attempt can succeed") {
  const std::string snapshot = snapshot_of_100_keys();
  ScriptedPrimary script;
  RawClient link = script.offer_full_sync();

  SUBCASE("cut short") {
    link.write(sized(snapshot).substr(0, snapshot.size() / 2));
    link.close();
  }
  SUBCASE("shorter than its contents") { link.write(sized(snapshot.substr(0, 500))); }
  SUBCASE("wrong checksum") {
    std::string damaged = snapshot;
    damaged[damaged.find("key:42")] = 'K';
    link.write(sized(damaged));
  }
  SUBCASE("not a snapshot") { link.write(sized("this is not a snapshot")); }
  SUBCASE("no length") { link.write("$many\r\n"); }
  SUBCASE("an error") { link.write("-ERR out of luck\r\n"); }

  RawClient next = script.offer_full_sync();
  CHECK(script.replica("KEYS", "*") == list("old"));
  CHECK(script.replica.info("master_link_status") == "down");
  next.write("\n\n" + sized(snapshot));
  EVENTUALLY(script.replica("DBSIZE") == 100);
}

TEST_CASE("bad primary: a replica that is promoted in the middle of a load keeps the old data") {
  const std::string snapshot = snapshot_of_100_keys();
  ScriptedPrimary script;
  RawClient link = script.offer_full_sync();
  link.write(sized(snapshot).substr(0, snapshot.size() / 2));
  EVENTUALLY(script.replica.info_number("master_sync_in_progress") == 1);
  CHECK(script.replica("REPLICAOF", "NO", "ONE") == "OK");
  CHECK(script.replica("KEYS", "*") == list("old"));
  CHECK(script.replica("SET", "k", 1) == "OK");
}

TEST_CASE("bad primary: silence ends the attempt after repl-timeout") {
  ScriptedPrimary script({"repl-timeout 1"});
  RawClient link(script.listener.accept());
  CHECK(contains(link.read_until_closed(), "\r\n"));
  RawClient stalled = script.offer_full_sync();
  stalled.write("$1000\r\nREDIS");
  stalled.read_until_closed();
  CHECK(script.replica("GET", "old") == "data");
}

TEST_CASE("bad primary: a malformed stream drops the link and keeps what came before") {
  ScriptedPrimary script;
  RawClient link = script.offer_full_sync();
  link.write(sized(snapshot_of_100_keys()) + to_resp({"SET", "k", "good"}) + "*1\r\n$x\r\n");
  link.read_until_closed();
  CHECK(script.replica("GET", "k") == "good");
}

TEST_CASE("late primary: its commands still find a key whose deadline has passed here") {
  ScriptedPrimary script;
  RawClient link = script.offer_full_sync();
  link.write(sized(snapshot_of_100_keys()));
  link.send("SET", "k", 41, "PXAT", 1000);
  link.send("INCR", "k");
  link.send("PERSIST", "k");
  EVENTUALLY(script.replica("GET", "k") == "42");
}

}  // namespace baton::test
