#pragma once

#include <algorithm>

#include "support/group.h"
#include "support/test.h"

namespace baton::test {

// Makes the test run once on each store. A test that calls it can have no SUBCASE.
inline StoreKind each_store() {
  StoreKind kind = StoreKind::kFile;
  SUBCASE("on files") { kind = StoreKind::kFile; }
  SUBCASE("on etcd") { kind = StoreKind::kEtcd; }
  return kind;
}

// Adds numbers to a set, and remembers which were acknowledged.
class Ledger {
 public:
  // Waits for the server to take writes.
  void write(Server& server) {
    EVENTUALLY(attempt(server));
    for (int i = 0; i < 20; ++i) REQUIRE(attempt(server));
  }

  // Runs `fault` while a long pipeline is being served.
  void write_through(Server& server, FunctionRef<void()> fault) {
    constexpr int kCount = 3000;
    Client client(server);
    const int first = next_;
    for (int i = 0; i < kCount; ++i) client.queue("SADD", "ledger", next_++);
    try {
      for (int i = 0; i < kCount; ++i) {
        if (!client.receive().is_error()) acknowledged_.push_back(std::to_string(first + i));
        if (i == 0) fault();
      }
    } catch (const Disconnected&) {
      return;
    }
  }

  // Checks that the primary has them all, and takes more.
  void check(Server& primary) {
    write(primary);
    CHECK(primary("SMISMEMBER", "ledger", acknowledged_).texts() ==
          Words(acknowledged_.size(), "1"));
  }

 private:
  bool attempt(Server& server) {
    const std::string number = std::to_string(next_++);
    if (server("SADD", "ledger", number).is_error()) return false;
    acknowledged_.push_back(number);
    return true;
  }

  int next_ = 0;
  Words acknowledged_;
};

inline void wait_blocked(Server& member, std::string_view reason) {
  EVENTUALLY((member.info("group_state") == "blocked" &&
              contains(member.info("group_blocked_reason"), reason)));
  CHECK(member.info("role") == "slave");
}

inline bool has_event(Server& member, std::string_view kind, std::string_view detail = "") {
  return std::ranges::any_of(member("GROUP", "EVENTS").items, [&](const Response& event) {
    return event.field("kind") == kind && contains(event.field("detail").text, detail);
  });
}

}  // namespace baton::test
