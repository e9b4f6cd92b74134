#include "ctl/loop/observer.h"

#include <algorithm>

namespace baton::ctl {
namespace {

using enum Member::Presence;

// A member that lasts this long is not in a loop of crashes.
constexpr Micros kGoodRun = 10 * kSecond;

// Where other zones have replicas, those in the primary's own are never eligible.
bool is_passed_over_for_zone(const Node& replica, const Topology& topology) {
  const std::string& zone = replica.member["zone"];
  return zone == topology.primary()->member["zone"] &&
         std::ranges::any_of(topology.nodes, [&](const Node& other) {
           return other.member.number("eligible") != 0 && other.member["zone"] != zone;
         });
}

// Nothing, if it is healthy.
std::string trouble_of(const Node& node, const Topology& topology) {
  if (node.info["group_state"] == "blocked") return node.info["group_blocked_reason"];
  if (node.info.number("loading") != 0) return "it is loading its data";
  if (!node.member.has("id")) return "it has not joined yet";
  if (node.is_primary) return node.is_serving() ? "" : "it does not lead yet";
  if (topology.primary() == nullptr || !node.lag || node.lag > kSmallLag ||
      !node.replica_fault().empty() || node.member.number("intact") == 0) {
    return node.replica_fault() == "diverged" ? "it could not apply a command"
                                              : "it is catching up";
  }
  const bool counts =
      node.member.number("eligible") != 0 || is_passed_over_for_zone(node, topology);
  return counts ? "" : "it is catching up";
}

std::string id_at(const io::Endpoint& address, const Topology& topology) {
  if (!topology.group) return "";
  for (const Facts& listed : topology.group->members) {
    if (listed.endpoint("host", "port") == address) return listed["id"];
  }
  return "";
}

bool is_running_as(const Node& node, const Entry& entry) {
  return !entry.revision_in(node.info["config_file"]).empty();
}

}  // namespace

Observation Observer::observe(const Ledger& ledger, std::span<const Access> accesses) {
  std::vector<io::Endpoint> addresses;
  addresses.reserve(ledger.members.size());
  for (const Entry& entry : ledger.members) addresses.push_back(entry.address);
  topology_ = survey(addresses, accesses, [&](const Node& node) {
    return std::ranges::any_of(ledger.members,
                               [&](const Entry& entry) { return is_running_as(node, entry); });
  });
  Observation seen;
  for (const Entry& entry : ledger.members) add_history(seen.members.emplace_back(examine(entry)));
  if (topology_.group) examine_group(seen);
  return seen;
}

Member Observer::examine(const Entry& entry) {
  Member member{entry};
  const Node& node = *topology_.find(entry.address);
  member.id = is_running_as(node, entry) ? node.member["id"] : id_at(entry.address, topology_);
  member.is_primary = node.is_primary && node.member.has("id");
  const std::optional<bool> has_process = driver_.is_running(entry);
  const bool is_port_closed = node.problem.ends_with(error_text(ECONNREFUSED));
  if (is_running_as(node, entry)) {
    member.presence = kUp;
    member.revision = entry.revision_in(node.info["config_file"]);
    // It has been running from before the ledger said otherwise.
    member.is_proven |= member.revision != entry.revision;
    member.trouble = trouble_of(node, topology_);
    member.is_healthy = member.trouble.empty();
    member.is_expelled = member.trouble.find("has been removed") != std::string::npos;
  } else if (node.answers()) {
    member.presence = kDisplaced;
    member.trouble = "another server has its port";
  } else if (has_process.value_or(!is_port_closed)) {
    member.presence = kSilent;
    member.trouble = is_port_closed ? "it is not listening yet" : node.problem;
  } else {
    const History& history = histories_[entry.name];
    std::string cause = history.start_problem;
    if (cause.empty() && history.starts > 0) cause = driver_.last_words(entry);
    member.trouble = "it is not running" + (cause.empty() ? "" : "; " + cause);
  }
  return member;
}

void Observer::add_history(Member& member) {
  const Micros now = monotonic_now();
  History& history = histories_[member.name];
  if (member.is_healthy) {
    history.unwell_since = history.down_since = std::nullopt;
    if (now - history.started_at > kGoodRun) history.starts = 0;
  } else {
    history.unwell_since = history.unwell_since.value_or(now);
    if (!member.is_up()) history.down_since = history.down_since.value_or(now);
  }
  member.starts = history.starts;
  member.since_start = now - history.started_at;
  member.unwell_for = now - history.unwell_since.value_or(now);
  member.down_for = now - history.down_since.value_or(now);
}

void Observer::examine_group(Observation& seen) const {
  const GroupView& group = *topology_.group;
  const Node* primary = topology_.primary();
  seen.has_primary = primary != nullptr && primary->is_serving() &&
                     group.status["state"] != "failing-over" &&
                     std::ranges::none_of(topology_.nodes, &Node::is_handing_over);
  seen.obstacle = group.status["reason"];
  seen.policy = group.status.all();
  int64_t eligible = 0;
  for (const Facts& listed : group.members) {
    eligible += listed.number("eligible");
    const auto has_succeeded_it = [&](const Member& member) {
      return member.is_up() && member.address == listed.endpoint("host", "port") &&
             !member.id.empty() && member.id != listed["id"];
    };
    if (std::ranges::any_of(seen.members, has_succeeded_it)) seen.ghosts.push_back(listed["id"]);
  }
  seen.counts_on_removed = group.status.number("eligible-replicas") > eligible;
}

void Observer::note_start(const std::string& name, const Result<>& outcome) {
  History& history = histories_[name];
  ++history.starts;
  history.started_at = monotonic_now();
  history.start_problem = outcome ? "" : outcome.message();
}

}  // namespace baton::ctl
