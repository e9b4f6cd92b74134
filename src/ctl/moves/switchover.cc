#include "ctl/moves/switchover.h"

#include <algorithm>

#include "base/text.h"
#include "ctl/console.h"
#include "ctl/moves/handover.h"
#include "ctl/status/topology.h"

namespace baton::ctl {
namespace {

Result<> check_target(const Topology& topology, const Node& target) {
  const Node& primary = *topology.primary();
  const std::string name = target.address.text();
  if (!target.answers()) return fail("{}", target.problem);
  if (std::ranges::count(topology.replicas_of(primary), &target) == 0) {
    return fail("{} is not a direct replica of {}", name, primary.address.text());
  }
  if (topology.group && !target.member.has("id")) {
    return fail("{} is not a member of the group", name);
  }
  const std::string fault = target.replica_fault();
  if (!fault.empty() || !target.lag) {
    return fail("{} is not ready ({})", name, fault.empty() ? "not online" : fault);
  }
  return {};
}

Result<const Node*> choose_target(const Topology& topology) {
  std::vector<const Node*> fit;
  Words objections;
  for (const Node* replica : topology.replicas_of(*topology.primary())) {
    if (const auto checked = check_target(topology, *replica); !checked) {
      objections.push_back(checked.message());
    } else if (replica->info.number("slave_priority") == 0) {
      objections.push_back(replica->address.text() + " has replica-priority 0");
    } else {
      fit.push_back(replica);
    }
  }
  if (fit.empty() && objections.empty()) return fail("the primary has no replica");
  if (fit.empty()) return fail("no replica can take over: {}", join(objections, "; "));
  return std::ranges::min(fit, {}, [](const Node* replica) {
    return std::tuple(replica->lag > kSmallLag, replica->info.number("slave_priority"),
                      replica->lag);
  });
}

Result<const Node*> find_target(const Topology& topology, const io::Endpoint& address,
                                const Access& access) {
  if (const Node* node = topology.find(address)) return node;
  // The others may know it by another name.
  auto link = Link::open(address, access);
  const auto info = link ? link->info("server") : link.failure();
  if (!info) return info.failure();
  for (const Node& node : topology.nodes) {
    if (node.answers() && node.info["run_id"] == (*info)["run_id"]) return &node;
  }
  return fail("{} is not a replica of {}", address.text(), topology.primary()->address.text());
}

// Without it, Redis would step down and then be locked out.
Result<> check_password(Link& primary, const Link& target) {
  const auto password = primary.setting("masterauth");
  if (!target.is_guarded() || !password || !password->empty()) return {};
  return fail("{} needs a password, and {} has no masterauth", target.name(), primary.name());
}

Result<> repoint(const Node& replica, const Node& target, const Access& access, Micros timeout) {
  const bool is_far = io::is_local(target.known_as) && !io::is_local(replica.known_as);
  const io::Endpoint& address = is_far ? target.address : target.known_as;
  auto link = Link::open(replica.address, access);
  if (!link) return fail("a replica still follows the old primary: {}", link.message());
  auto outcome = link->run({"REPLICAOF", address.host, std::to_string(address.port)});
  if (outcome) outcome = wait_for_link(*link, timeout);
  if (!outcome) return outcome;
  say("{} now follows {}.", link->name(), address.text());
  return save_role(*link);
}

}  // namespace

Result<> switch_over(const io::Endpoint& seed, const Access& access,
                     const SwitchoverOptions& options) {
  const auto topology = survey(seed, access);
  if (!topology) return topology.failure();
  const Node* primary = topology->primary();
  if (primary == nullptr) return fail("there is no primary: see batonctl status");
  if (!primary->answers()) return fail("the primary does not answer: {}", primary->problem);
  const auto chosen =
      options.to ? find_target(*topology, *options.to, access) : choose_target(*topology);
  if (!chosen) return chosen.failure();
  const Node& target = **chosen;
  if (&target == primary) {
    say("{} is the primary already.", target.address.text());
    return {};
  }
  if (auto fit = check_target(*topology, target); !fit) return fit;

  auto from = Link::open(primary->address, access);
  auto to = from ? Link::open(target.address, access) : from.failure();
  if (!to) return to.failure();
  auto ready = check_password(*from, *to);
  if (ready) ready = wait_for_small_lag(*from, target.known_as, options.timeout);
  if (!ready) return ready;
  const auto pause = hand_over(*from, *to, target.known_as, options.timeout);
  if (!pause) return pause.failure();
  show_line(Tone::kGood, fmt::format("{} took over from {}. Writes were paused for {}.", to->name(),
                                     from->name(), pause->text()));
  if (topology->group) return wait_for_link(*from, options.timeout);

  // One failure here must not keep the rest from being done.
  Words failures;
  const auto attempt = [&](const Result<>& result) {
    if (!result) failures.push_back(result.message());
  };
  attempt(save_role(*to));
  attempt(save_role(*from));
  attempt(wait_for_link(*from, options.timeout));
  for (const Node* replica : topology->replicas_of(*primary)) {
    if (replica != &target) attempt(repoint(*replica, target, access, options.timeout));
  }
  if (!failures.empty()) return fail("the primary has moved, but {}", join(failures, "; and "));
  return {};
}

}  // namespace baton::ctl
