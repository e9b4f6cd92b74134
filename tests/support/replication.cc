#include "support/replication.h"

#include <fmt/core.h>

#include "support/wait.h"

namespace baton::test {

void replicate(Server& replica, Server& primary) { replicate(replica, primary, primary.port()); }

void replicate(Server& replica, Server& primary, int port) {
  replica.must("REPLICAOF", "127.0.0.1", port);
  wait_in_sync(replica, primary);
}

void wait_in_sync(Server& replica, Server& primary) {
  wait_for("the replica's link to come up", [&] {
    return replica.info("role") == "slave" && replica.info("master_link_status") == "up" &&
           replica.info("master_replid") == primary.info("master_replid");
  });
  wait_for("the primary to list its replicas as online", [&] {
    const std::string info = primary("INFO", "replication").text;
    return contains(info, "state=") &&
           occurrences(info, "state=") == occurrences(info, "state=online");
  });
  const int64_t offset = primary.info_number("master_repl_offset");
  wait_for("the replica to catch up",
           [&] { return replica.info_number("master_repl_offset") >= offset; });
}

void hand_over(Server& from, Server& to) {
  from.must("FAILOVER", "TO", "127.0.0.1", to.port());
  wait_for_failover_state(from, "no-failover");
  wait_in_sync(from, to);
}

void wait_for_failover_state(Server& server, std::string_view state) {
  wait_for(fmt::format("the failover state {}", state),
           [&] { return server.info("master_failover_state") == state; });
}

void fill(Server& server, int count, size_t value_size, std::string_view prefix) {
  Words pairs;
  for (int i = 0; i < count; ++i) {
    pairs.push_back(fmt::format("{}{}", prefix, i));
    pairs.push_back(fmt::format("{:v<{}}", i, value_size).substr(0, value_size));
    if (pairs.size() == 1000 || i == count - 1) server.must("MSET", std::exchange(pairs, {}));
  }
}

std::string digest(Server& server) { return server.must("DEBUG", "DIGEST").text; }

}  // namespace baton::test
