#include <array>
#include <map>

#include "integration/clients/application.h"
#include "support/group.h"
#include "support/test.h"

namespace baton::test {

TEST_CASE("libraries: in Sentinel mode, each follows a group's handoffs and crashes") {
  const std::array<Port, 3> ports;
  Group group(StoreKind::kFile, 0, {"group-failover-timeout 2000"});
  Words arguments = {"orders"};
  for (const Port& port : ports) {
    group.add({fmt::format("group-discovery-port {}", port.number())});
    append_word(arguments, port.number());
  }
  const auto wait_until_whole = [&] {
    group.wait_eligible(2);
    group.wait_stable();
  };
  wait_until_whole();

  std::map<std::string, Application> applications;
  for (const char* library : {"redis-py", "ioredis", "node-redis"}) {
    const auto added = applications.try_emplace(library, "follower", library, arguments);
    added.first->second.wait_for_progress();
  }
  // Replicas refuse writes, so a count beyond the primary's can only have been made there.
  const auto wait_until_followed = [&] {
    for (auto& [library, application] : applications) {
      application.wait_for_count(std::stoll(group.primary().must("GET", library + ":count").text) +
                                 1);
    }
  };

  for (int round = 0; round < 2; ++round) {
    Server& retiring = group.primary();
    retiring.must("FAILOVER");
    wait_for_failover_state(retiring, "no-failover");
    REQUIRE(retiring.info("last_failover_result") == "ok");
    wait_until_whole();
    wait_until_followed();

    Server& crashing = group.primary();
    crashing.kill();
    EVENTUALLY(!group.primary()("DBSIZE").is_error());
    wait_until_followed();
    crashing.start();
    wait_until_whole();
  }
  for (auto& entry : applications) {
    CAPTURE(entry.first);
    const int64_t count = entry.second.stop();
    CHECK(group.primary()("GET", entry.first + ":count") == std::to_string(count));
  }
}

}  // namespace baton::test
