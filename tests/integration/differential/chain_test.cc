// Runs the random workload on the primary of a chain of servers, and checks that all of them hold
// the same data. BATON_SEED, BATON_COMMANDS and BATON_ONLY work as in differential_test.cc.

#include <deque>

#include "base/numbers.h"
#include "integration/differential/data.h"
#include "integration/differential/drive.h"
#include "support/test.h"

namespace baton::test {
namespace {

// Few enough that a difference is seldom overwritten before it is seen.
constexpr size_t kCommandsBetweenChecks = 200;
constexpr size_t kChecksInRound = 5;

// Redis 7.0 keeps part of a consumer group's state from all its replicas: how many entries the
// group has read, consumers that have none, and the repeated deliveries of an entry.
Response what_redis_replicates(Response record) {
  if (record[0] != "stream") return record;
  for (Response& group : record.items[2].items.back().items) {
    Response owners{.type = Response::Type::kArray};
    for (const Response& entry : group.field("pending").items) {
      owners.items.insert(owners.items.end(), {entry[0], entry[1]});
    }
    group.items = {group.field("name"), group.field("last-delivered-id"), owners};
  }
  return record;
}

bool same_as_far_as_redis_tells(const Response& replica, const Response& primary) {
  return what_redis_replicates(replica) == what_redis_replicates(primary);
}

// Later releases write scores with fewer digits, tell more about a stream, and have their own
// ways to estimate how far a group has read.
Data in_the_terms_of_all_releases(Data data) {
  for (auto& [place, record] : data) {
    Response& value = record.items[2];
    for (size_t i = 1; record[0] == "zset" && i < value.size(); i += 2) {
      value.items[i].text = NumberText(parse_double(value[i].text).value() + 0.0).view();
    }
    if (record[0] != "stream") continue;
    for (const char* field :
         {"idmp-duration", "idmp-maxsize", "pids-tracked", "iids-tracked", "iids-added",
          "iids-duplicates", "nacked-count", "lag", "entries-read"}) {
      value = without_field(std::move(value), field);
    }
  }
  return data;
}

// Each server replicates from its neighbour on the primary's side.
class Chain {
 public:
  Chain(std::initializer_list<Program> programs, bool newer)
      : programs_(programs), workload_({.newer = newer, .only = filter_from_environment()}) {
    for (const Program program : programs) {
      // Redis times blocked clients out only this often.
      servers_.emplace_back(program, program == kRedis ? Words{"hz 500"} : Words());
      has_other_release_ |=
          program == kRedis && !servers_.back().info("redis_version").starts_with("7.0.");
    }
    // Valkey 9.1 takes no hexadecimal score.
    if (has_other_release_) workload_.avoid("0x");
  }

  // The first server gets data while it is alone, and the others get it in a snapshot.
  void check_snapshots() {
    for (Server& server : servers_) server.must("REPLICAOF", "NO", "ONE");
    primary_ = 0;
    start_round();
    send(kCommandsBetweenChecks * kChecksInRound);
    for (size_t i = 1; i < servers_.size(); ++i) {
      const int64_t before = servers_[i - 1].info_number("sync_full");
      replicate(servers_[i], servers_[i - 1]);
      REQUIRE(servers_[i - 1].info_number("sync_full") == before + 1);
    }
    require_same_data("a snapshot");
  }

  void check_streams(size_t commands) {
    const int64_t before = full_syncs();
    for (size_t check = 0; check * kCommandsBetweenChecks < commands; ++check) {
      if (check % kChecksInRound == 0) start_round();
      send(kCommandsBetweenChecks);
      require_same_data("the stream", from_redis() ? same_as_far_as_redis_tells : exact);
    }
    CHECK(full_syncs() == before);
  }

  void check_handoff(size_t to) {
    const int64_t before = full_syncs();
    if (from_redis()) rewrite_streams();
    hand_over(servers_[primary_], servers_[to]);
    primary_ = to;
    require_same_data("a handoff");
    CHECK(full_syncs() == before);
  }

 private:
  // The data stays, so that what came in a snapshot or before a handoff is built upon.
  void start_round() {
    workload_.start(++seed_);
    for (const Words& setting : workload_.settings()) {
      for (Server& server : servers_) server.call(setting);
    }
  }

  // Valkey 9.1 can stop answering in the middle of a long pipeline of these commands.
  void send(size_t commands) {
    const size_t at_once = has_other_release_ ? 5 : commands;
    for (size_t sent = 0; sent < commands; sent += at_once) {
      drive(servers_[primary_], workload_, at_once, history_);
    }
  }

  bool from_redis() const { return programs_[primary_] == kRedis; }

  // Sends replicas what Redis has kept from them, so that later comparisons can be exact.
  void rewrite_streams() {
    Client client(servers_[primary_]);
    for (const auto& [place, record] : read_data(servers_[primary_])) {
      if (record[0] != "stream") continue;
      const auto& [db, key] = place;
      client.must("SELECT", db);
      client.must("RESTORE", key, std::max<int64_t>(record[1].integer(), 0),
                  client("DUMP", key).text, "ABSTTL", "REPLACE");
    }
  }

  // Among replicas the comparison is always exact, so Baton must hold just what a Redis would.
  void require_same_data(std::string_view step, Comparison with_primary = exact) {
    for (size_t i = primary_; i > 0; --i) require_link(step, i - 1, i, with_primary);
    for (size_t i = primary_ + 1; i < servers_.size(); ++i) {
      require_link(step, i, i - 1, with_primary);
    }
  }

  void require_link(std::string_view step, size_t replica, size_t source, Comparison with_primary) {
    wait_in_sync(servers_[replica], servers_[source]);
    for (const auto& [key, text] : differences(data_of(replica), data_of(source),
                                               source == primary_ ? with_primary : exact)) {
      FAIL(fmt::format(
          "with server {} as primary, {} from server {} to {} went wrong: {}\nafter\n{}", primary_,
          step, source, replica, text, history_.about({key})));
    }
  }

  Data data_of(size_t index) {
    Data data = read_data(servers_[index]);
    return has_other_release_ ? in_the_terms_of_all_releases(std::move(data)) : data;
  }

  int64_t full_syncs() {
    int64_t count = 0;
    for (Server& server : servers_) count += server.info_number("sync_full");
    return count;
  }

  std::vector<Program> programs_;
  std::deque<Server> servers_;
  size_t primary_ = 0;
  // Than Debian's: see scripts/test-peers.
  bool has_other_release_ = false;
  Workload workload_;
  History history_;
  uint64_t seed_ = seed_from_environment() * 1'000'000;
};

void exercise(Chain chain, std::initializer_list<size_t> handoffs) {
  const size_t commands = count_from_environment(20'000) / (1 + handoffs.size());
  for (int round = 0; round < 3; ++round) chain.check_snapshots();
  chain.check_streams(commands);
  for (const size_t to : handoffs) {
    chain.check_handoff(to);
    chain.check_streams(commands);
  }
}

TEST_CASE("chain: Redis, Baton and Redis hold the same data, whichever is the primary") {
  exercise(Chain({kRedis, kBaton, kRedis}, false), {1, 2, 1, 0});
}

// Only scripts/test-peers has a server for it.
TEST_CASE("chain: so they do under newer commands, with a later release" * doctest::skip()) {
  exercise(Chain({kRedis, kBaton, kRedis}, true), {1, 2, 1, 0});
}

TEST_CASE("chain: two Batons hold the same data, under commands that Redis 7.0 lacks too") {
  exercise(Chain({kBaton, kBaton}, true), {1, 0});
}

}  // namespace
}  // namespace baton::test
