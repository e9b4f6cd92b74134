#include "ctl/status/outlook.h"

#include <algorithm>

#include "ctl/console.h"

namespace baton::ctl {
namespace {

template <class... Args>
Outlook unsafe(fmt::format_string<Args...> format, Args&&... args) {
  return {.reason = fmt::format(format, std::forward<Args>(args)...)};
}

Outlook without_group(const Topology& topology) {
  const Node* primary = topology.primary();
  if (primary == nullptr) return unsafe("There is no primary.");
  if (!primary->answers()) {
    return unsafe("The primary does not answer, and these nodes promote nobody by themselves.");
  }
  if (topology.replicas_of(*primary).empty()) return unsafe("It has no replica.");
  return unsafe(
      "These nodes are not a group. Promoting a replica is left to you or to Sentinel, and may "
      "lose the last writes.");
}

std::string policy_obstacle(const Facts& status) {
  if (status["store"] != "ok") return fmt::format("The group's store is {}.", status["store"]);
  if (status["group-auto-failover"] != "yes") return "group-auto-failover is off.";
  const int64_t limit = status.number("group-max-failovers");
  if (limit != 0 && status.number("failover-count") >= limit) {
    return "group-max-failovers has been reached. GROUP RESET-COUNT allows more.";
  }
  return "";
}

Outlook of_replicas(const Facts& status, const std::vector<const Node*>& replicas) {
  int64_t present = 0;
  int64_t vouchers = 0;
  int64_t candidates = 0;
  for (const Node* replica : replicas) {
    const Facts& member = replica->member;
    if (!replica->answers() || member.number("reachable") == 0) continue;
    ++present;
    vouchers += member.number("eligible") * member.number("intact");
    candidates += member.number("priority") > 0 && replica->info["group_store_status"] == "ok" &&
                  replica->info.number("replica_diverged") == 0;
  }
  const int64_t eligible = status.number("eligible-replicas");
  const int64_t quorum = status.number("failover-quorum");
  const int64_t acks = status.number("sync-replicas");
  if (eligible == 0) return unsafe("No replica is eligible.");
  if (vouchers < quorum) {
    return unsafe("It takes {} to vouch for the acknowledged writes, and {} can.",
                  count_of(quorum, "eligible replica"), vouchers);
  }
  if (candidates == 0) {
    return unsafe("No replica that reaches the store has a replica-priority above 0.");
  }
  if (acks == 0) {
    return unsafe("A replica would take over, but writes wait for none, so the last may be lost.");
  }
  const bool writes_would_stop = present <= acks && status["group-durability"] == "required";
  return {.is_safe = true,
          .reason = fmt::format(
              "A replica would take over after {}, with every acknowledged write.{}",
              duration_text(from_millis(status.number("group-failover-timeout"))),
              writes_would_stop ? " New writes would be refused until a member came back." : "")};
}

}  // namespace

Outlook outlook_of(const Topology& topology) {
  if (!topology.group) return without_group(topology);
  const Facts& status = topology.group->status;
  const Node* primary = topology.primary();
  if (status["state"] == "blocked") return unsafe("The group is blocked: {}.", status["reason"]);
  if (primary == nullptr || status["state"] == "failing-over") {
    return unsafe("A failover is under way.");
  }
  if (std::string obstacle = policy_obstacle(status); !obstacle.empty()) {
    return {.reason = std::move(obstacle)};
  }
  return of_replicas(status, topology.replicas_of(*primary));
}

}  // namespace baton::ctl
