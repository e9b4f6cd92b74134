#include "support/sentinel.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "support/failure.h"
#include "support/wait.h"

namespace baton::test {

Sentinel::Sentinel(const Server& primary, int quorum, int down_after_ms)
    : process_(words("redis-sentinel", configure(primary, quorum, down_after_ms))) {
  wait_for("a Sentinel to start", [&] { return logged("+monitor"); });
}

Sentinel::~Sentinel() { observer().on_log("--- log of Sentinel ---\n" + process_.output()); }

bool Sentinel::names(const Server& primary) const {
  return ask("GET-MASTER-ADDR-BY-NAME", "orders")[1] == std::to_string(primary.port());
}

bool Sentinel::sees_replica(const Server& replica) const {
  return std::ranges::any_of(ask("REPLICAS", "orders").items, [&](const Response& seen) {
    return seen.field("port") == std::to_string(replica.port()) && seen.field("flags") == "slave" &&
           seen.field("master-link-status") == "ok";
  });
}

// After a split vote Sentinels wait twice the failover timeout, by default six minutes.
std::string Sentinel::configure(const Server& primary, int quorum, int down_after_ms) const {
  write_file(dir_ / "sentinel.conf", fmt::format("port {}\nbind 127.0.0.1\ndir {}\n"
                                                 "sentinel monitor orders 127.0.0.1 {} {}\n"
                                                 "sentinel down-after-milliseconds orders {}\n"
                                                 "sentinel failover-timeout orders {}\n",
                                                 port_.number(), quote(dir_.path()), primary.port(),
                                                 quorum, down_after_ms, 5 * down_after_ms));
  return dir_ / "sentinel.conf";
}

}  // namespace baton::test
