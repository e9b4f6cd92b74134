// While a handoff has writes paused, nothing may enter the replication stream: the target could
// take over without it. This runs every command there is in that state, among expired keys.

#include <algorithm>
#include <map>

#include "base/text.h"
#include "integration/differential/data.h"
#include "integration/differential/drive.h"
#include "support/test.h"

namespace baton::test {
namespace {

constexpr size_t kSamplesOfEach = 10;
// Short enough to reach the server in one piece.
constexpr size_t kLongestSample = 2000;

// For commands that need arguments, and are generated seldom or never. "a ; b" is an example of b.
// clang-format off
const Words kExamples = {
    "AUTH secret", "ECHO text", "CLUSTER INFO", "MODULE LIST",
    "CLIENT CAPA REDIRECT", "CLIENT KILL ID 999999", "CLIENT NO-EVICT ON", "CLIENT NO-TOUCH ON",
    "CLIENT PAUSE 0 WRITE", "CLIENT REPLY ON", "CLIENT SETINFO LIB-NAME a", "CLIENT SETNAME a",
    "CLIENT UNBLOCK 999999", "CLIENT TRACKING ON", "CLIENT TRACKING ON OPTIN ; CLIENT CACHING YES",
    "GROUP PEER {}", "GROUP PROMOTE FORCE", "GROUP REMOVE a", "GROUP SET a b",
    "COMMAND GETKEYS GET a", "COMMAND GETKEYSANDFLAGS GET a",
    "CONFIG GET *", "CONFIG SET repl-ping-replica-period 1",
    "DEBUG DIGEST-VALUE string:0 hash:2", "DEBUG OBJECT string:0", "DEBUG POPULATE 0",
    "DEBUG SET-ACTIVE-EXPIRE 1", "DEBUG SLEEP 0",
    "SUBSCRIBE a", "PSUBSCRIBE *", "SSUBSCRIBE a", "PUBLISH a b", "SPUBLISH a b",
    "ACL SETUSER u", "ACL GETUSER default", "ACL DRYRUN default SET a b", "ACL DELUSER u",
    "SCRIPT DEBUG NO", R"-(EVAL_RO "redis.call('PUBLISH', 'a', 'b')" 0)-",
    R"-(EVAL_RO "redis.call('GET', 'string:0')" 0)-",
    "FUNCTION DELETE lib", "FUNCTION RESTORE junk", "SWAPDB 0 1",
    "LATENCY GRAPH command", "LATENCY HISTORY command", "WAITAOF 0 1 1",
    "MULTI ; PUBLISH a b ; EXEC",
    "PSYNC ? -1", "REPLICAOF NO ONE", "SLAVEOF NO ONE", "WAIT 1 1", "SHUTDOWN ABORT",
};
// clang-format on

using Sample = std::vector<Words>;

// The commands in a server's table, each with some ways to run it.
class Repertoire {
 public:
  struct Entry {
    bool writes = false;
    int64_t arity = 0;
    std::vector<Sample> samples;
  };

  explicit Repertoire(Server& server) {
    const Response commands = server.must("COMMAND");
    for (const Response& command : commands.items) add_command(command);
    for (const std::string& example : kExamples) {
      Sample sample;
      for (const auto line : split(example, ';')) sample.push_back(split_words(line).value());
      add_sample(sample);
    }
    add_generated_samples();
    for (auto& [name, entry] : entries) {
      const auto parts = split(name, '|');
      if (entry.samples.empty() && std::abs(entry.arity) == std::ssize(parts)) {
        entry.samples.push_back({Words(parts.begin(), parts.end())});
      }
    }
  }

  std::map<std::string, Entry> entries;

 private:
  void add_command(const Response& command) {
    const Words flags = command[2].texts();
    const int64_t arity = command[1].integer();
    // A parent that cannot stand alone is run through its subcommands.
    if (command[9].size() == 0 || arity == -1) {
      entries[command[0].text] = {.writes = std::ranges::count(flags, "write") > 0, .arity = arity};
    }
    for (const Response& subcommand : command[9].items) add_command(subcommand);
  }

  void add_sample(const Sample& sample) {
    const Words& command = sample.back();
    auto found = entries.find(to_lower(command[0] + "|" + (command.size() > 1 ? command[1] : "")));
    if (found == entries.end()) found = entries.find(to_lower(command[0]));
    if (found == entries.end()) return;
    auto& [writes, arity, samples] = found->second;
    const bool fits = arity > 0 ? std::ssize(command) == arity : std::ssize(command) >= -arity;
    if (!fits || samples.size() >= kSamplesOfEach) return;
    samples.push_back(sample);
    if (samples.size() == 1 && sample.size() == 1)
      samples.push_back({{"MULTI"}, command, {"EXEC"}});
  }

  void add_generated_samples() {
    Workload workload({.newer = true});
    for (uint64_t seed = 0; seed < 60; ++seed) {
      workload.start(seed);
      for (int i = 0; i < 1000; ++i) {
        for (const Order& order : workload.next()) {
          if (to_resp(order.command).size() <= kLongestSample) add_sample({order.command});
        }
      }
    }
  }
};

// Of each kind of key, the first two expire. So does one field of a hash.
void fill_with_expired_keys(Server& server) {
  server.must("DEBUG", "SET-ACTIVE-EXPIRE", 0);
  Workload workload({.newer = true,
                     .only = {"set", "setbit", "pfadd", "rpush", "sadd", "hset", "zadd", "geoadd",
                              "xadd", "xgroup|create"}});
  History history;
  drive(server, workload, 3000, history);
  server.must("DEL", "hash:2");
  server.must("HSET", "hash:2", "m0", "expires", "m1", "stays");
  const Data data = read_data(server);
  server.must("HPEXPIRE", "hash:2", 1, "FIELDS", 1, "m0");
  for (const auto& [place, record] : data) {
    if (!place.second.ends_with(":2")) server.must("PEXPIRE", place.second, 1);
  }
  const UnixMs last_deadline = unix_now() + 1;
  wait_for("the keys to expire", [&] { return unix_now() > last_deadline; });
}

// Sends it on a new connection, and returns whether its last command is left unanswered.
bool is_held(Server& server, const Sample& sample) {
  RawClient client(server);
  // The answers to a pipeline come together, so the first shows that the rest have had their turn.
  client.queue("PING");
  for (const Words& command : sample) client.queue(command);
  REQUIRE(client.receive() == "PONG");
  for (size_t i = 1; i < sample.size() && !client.silent(); ++i) client.receive();
  return client.silent();
}

TEST_CASE("pause: no command moves the offset while a handoff waits, though keys have expired") {
  Server primary({"repl-timeout 3600", "notify-keyspace-events KEA"});
  Server replica;
  const Repertoire repertoire(primary);
  replicate(replica, primary);
  replica.freeze();
  fill_with_expired_keys(primary);
  primary.must("FAILOVER", "TO", "127.0.0.1", replica.port());
  wait_for_failover_state(primary, "waiting-for-sync");
  primary.must("DEBUG", "SET-ACTIVE-EXPIRE", 1);
  const std::string offset = primary.info("master_repl_offset");
  const int64_t keys = primary("DBSIZE").integer();
  REQUIRE(std::ssize(primary("KEYS", "*").items) < keys / 2);

  for (const auto& [name, entry] : repertoire.entries) {
    CHECK_MESSAGE(!entry.samples.empty(), name, " was not run: it needs a line in kExamples");
    for (const Sample& sample : entry.samples) {
      INFO(name, ", in ", show(sample.back()));
      const bool held = is_held(primary, sample);
      if (entry.writes) CHECK(held);
      REQUIRE(primary.info("master_repl_offset") == offset);
      REQUIRE(primary("DBSIZE") == keys);
    }
  }

  CHECK(primary.info("master_failover_state") == "waiting-for-sync");
  primary.must("FAILOVER", "ABORT");
  EVENTUALLY(primary.info("master_repl_offset") != offset);
}

}  // namespace
}  // namespace baton::test
