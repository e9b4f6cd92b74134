// Nobody may hear of a write before it has its copies, and only a true copy counts.

#include <deque>

#include "integration/group/ledger.h"

namespace baton::test {
namespace {

// Long enough for the lease to outlast a test's look at a frozen replica.
constexpr const char* kLongTimeout = "group-failover-timeout 20000";

}  // namespace

TEST_CASE("group: a replica that could not apply a write does not count as its copy") {
  Group group(StoreKind::kFile, 1);
  Server& replica = group.add({"databases 4"});
  group.wait_eligible(1);
  group.wait_stable();
  Client writer(group[0]);
  writer.must("SELECT", 9);
  writer.send("SET", "k", 1);
  CHECK(writer.closed());
  CHECK(replica.info("replica_diverged") == "1");
  CHECK(replica.info("slave_priority") == "0");
  CHECK(!contains(replica("INFO", "keyspace").text, "db0"));
}

TEST_CASE("group: such a replica heals itself by a full sync") {
  Group group(StoreKind::kFile, 2);
  Server& replica = group.add({"databases 4"});
  group.wait_eligible(2);
  group.wait_stable();
  Client writer(group[0]);
  writer.must("MULTI");
  writer.must("SELECT", 9);
  writer.must("SET", "k", 1);
  writer.must("DEL", "k");
  writer.must("SELECT", 0);
  writer.must("SET", "k", 2);
  writer.must("EXEC");
  EVENTUALLY(replica.info_number("replica_apply_errors") > 0);
  EVENTUALLY(replica.info("replica_diverged") == "0");
  group.wait_eligible(2);
  CHECK(digest(replica) == digest(group[0]));
}

TEST_CASE("group: a replica refuses writes whatever replica-read-only says") {
  Group group(StoreKind::kFile, 2, {"replica-read-only no"});
  CHECK(group[1]("SET", "k", 1) == error("READONLY"));
  CHECK(group[1]("EVAL", "return redis.call('SET', 'k', 1)", 0) == containing("READONLY"));
  CHECK(group[1].info("slave_read_only") == "1");
}

TEST_CASE("group: a subscriber hears of a write only once it is committed") {
  Group group(StoreKind::kFile, 2, {kLongTimeout, "notify-keyspace-events E$"});
  Client subscriber(group[0]);
  subscriber.must("SUBSCRIBE", "__keyevent@0__:set");
  Client writer(group[0]);
  group[1].freeze();
  writer.send("SET", "k", 1);
  EVENTUALLY(group[0].info("rdb_changes_since_last_save") == "1");
  group[0].must("PING");
  CHECK(subscriber.silent());
  group[1].thaw();
  CHECK(subscriber.receive()[2] == "k");
}

TEST_CASE("group: nor does it while a busy script has not ended") {
  Group group(StoreKind::kFile, 2, {kLongTimeout, "busy-reply-threshold 10"});
  Client subscriber(group[0]);
  subscriber.must("SUBSCRIBE", "news");
  Client writer(group[0]);
  writer.send("EVAL", "redis.call('PUBLISH', 'news', 'early') while true do end", 0);
  EVENTUALLY(group[0]("PING") == error("BUSY"));
  CHECK(group[0]("PING") == error("BUSY"));
  CHECK(subscriber.silent());
  group[0].must("SCRIPT", "KILL");
  CHECK(subscriber.receive()[2] == "early");
}

TEST_CASE("group: a subscriber is closed if its message can never be committed") {
  Group group(StoreKind::kFile, 2);
  Client subscriber(group[0]);
  subscriber.must("SUBSCRIBE", "news");
  Client bystander(group[0]);
  bystander.must("SUBSCRIBE", "other");
  Client publisher(group[0]);
  group[1].freeze();
  publisher.send("PUBLISH", "news", "lost");
  CHECK(subscriber.closed());
  CHECK(bystander("PING")[0] == "pong");
}

TEST_CASE("group: maxmemory-clients flushes replies early, but not those that are held") {
  Group group(StoreKind::kFile, 2, {"maxmemory-clients 1mb", kLongTimeout});
  const std::string value(300, 'v');
  group[0].must("SET", "k", value);
  std::deque<Client> clients;
  for (int i = 0; i < 200; ++i) clients.emplace_back(group[0]).must("PING");
  group[1].freeze();
  group[0].freeze();
  for (Client& client : clients) client.send("GETSET", "k", value);
  group[0].thaw();
  EVENTUALLY(group[0].info_number("rdb_changes_since_last_save") == 201);
  for (Client& client : clients) REQUIRE(client.silent());
  group[1].thaw();
  for (Client& client : clients) REQUIRE(client.receive() == value);
}

TEST_CASE("group: PSYNC does not let out the reply to a write before it") {
  Group group(StoreKind::kFile, 2, {kLongTimeout});
  Client writer(group[0]);
  group[1].freeze();
  writer.queue("SET", "k", 1);
  writer.send("PSYNC", "?", -1);
  EVENTUALLY(group[0].info("rdb_changes_since_last_save") == "1");
  group[0].must("PING");
  CHECK(writer.silent());
  group[1].thaw();
  CHECK(writer.receive() == "OK");
  CHECK(writer.receive() == error("ERR SYNC and PSYNC are invalid with pending output"));
}

TEST_CASE("group: without a lease HELLO does not say master") {
  Group group(StoreKind::kFile, 2);
  CHECK(group[0]("HELLO").field("role") == "master");
  group[1].kill();
  EVENTUALLY(group[0].info("role") == "slave");
  CHECK(group[0]("HELLO").field("role") == "replica");
}

}  // namespace baton::test
