#pragma once

#include "support/test.h"

namespace baton::test {

// A Baton primary and a replica in sync with it. The primary reaches the replica only through
// `path`, which therefore carries the request to take over and nothing of the stream.
struct Pair {
  explicit Pair(Program target_program = kBaton, const Words& directives = {})
      : primary(directives), target(target_program, directives), path(target.port()) {
    target.must("CONFIG", "SET", "replica-announce-port", path.port());
    primary.must("SET", "k", "before");
    replicate(target, primary);
  }

  Response failover(const auto&... options) {
    return primary("FAILOVER", "TO", "127.0.0.1", path.port(), options...);
  }
  std::string state() { return primary.info("master_failover_state"); }
  // Waits for the failover to end.
  std::string result() {
    wait_for_failover_state(primary, "no-failover");
    return primary.info("last_failover_result");
  }

  // Starts a failover that stays in waiting-for-sync until the target is thawed.
  void stall_waiting(const auto&... options) {
    target.freeze();
    primary.must("SET", "k", "unseen");
    REQUIRE(failover(options...) == "OK");
  }
  // Starts a failover that stays in failover-in-progress until `path` is released.
  void stall_in_progress(const auto&... options) {
    path.on(kToServer, "PSYNC", kHold);
    REQUIRE(failover(options...) == "OK");
    EVENTUALLY(path.triggered() == 1);
    // The request will be repeated on new connections.
    path.hold(kToServer);
  }

  // Sends a command to the primary, and makes sure that it is held.
  void send_held(Connection& client, const auto&... command) {
    const int64_t blocked = primary.info_number("blocked_clients");
    client.send(command...);
    EVENTUALLY(primary.info_number("blocked_clients") == blocked + 1);
    CHECK(client.silent());
  }

  // The roles have changed, with the data intact and without a second full sync.
  void check_handed_over() {
    REQUIRE(result() == "ok");
    CHECK(target.info("role") == "master");
    CHECK(primary("SET", "k", "stale") == error("READONLY"));
    CHECK(target("SET", "after", 1) == "OK");
    wait_in_sync(primary, target);
    CHECK(digest(primary) == digest(target));
    CHECK(target.info_number("sync_full") == 0);
  }
  void check_rolled_back(const char* expected_result) {
    CHECK(result() == expected_result);
    CHECK(primary.info("role") == "master");
    CHECK(primary.info_number("failovers_completed") == 0);
    CHECK(primary("SET", "after", 1) == "OK");
  }

  Server primary;
  Server target;
  Relay path;
};

}  // namespace baton::test
