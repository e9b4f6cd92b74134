#include <algorithm>
#include <future>

#include "ctl/status/topology.h"

namespace baton::ctl {
namespace {

constexpr size_t kMostAddresses = 256;

struct Answer {
  Node node;
  std::optional<GroupView> group;
};

std::vector<Facts> facts_of_each(const ReplyValue& list) {
  std::vector<Facts> all;
  all.reserve(list.items.size());
  for (const ReplyValue& item : list.items) all.push_back(Facts::from_reply(item));
  return all;
}

Result<GroupView> ask_about_group(Link& link) {
  const auto status = link.call({"GROUP", "STATUS"});
  if (!status) return status.failure();
  GroupView view{.status = Facts::from_reply(*status)};
  for (size_t i = 0; i + 1 < status->items.size(); i += 2) {
    if (status->items[i].text == "members") view.members = facts_of_each(status->items[i + 1]);
  }
  // A member that has not read the record has none.
  if (const auto events = link.call({"GROUP", "EVENTS"})) view.events = facts_of_each(*events);
  return view;
}

Result<Answer> try_to_ask(const io::Endpoint& address, std::span<const Access> accesses) {
  auto link = Link::open_with_any(address, accesses);
  if (!link) return link.failure();
  auto info = link->info();
  if (!info) return info.failure();
  if (!info->has("role")) return fail("{} is not a data server", address.text());
  Answer answer{.node = {.address = address, .info = std::move(*info)}};
  if (answer.node.info.number("group_enabled") == 0) return answer;
  auto group = ask_about_group(*link);
  if (!group) return group.failure();
  answer.group = std::move(*group);
  return answer;
}

Answer ask(const io::Endpoint& address, std::span<const Access> accesses) {
  auto answer = try_to_ask(address, accesses);
  if (!answer) return {.node = {.address = address, .problem = answer.message()}};
  return std::move(*answer);
}

// When a server on another machine says "127.0.0.1", it means that machine.
io::Endpoint as_seen_from_here(io::Endpoint named, const Node& by) {
  if (io::is_local(named) && !io::is_local(by.address) && by.address.host != "localhost") {
    named.host = by.address.host;
  }
  return named;
}

class Surveyor {
 public:
  Surveyor(std::span<const Access> accesses, const std::function<bool(const Node&)>& is_trusted)
      : accesses_(accesses), is_trusted_(is_trusted) {}

  Topology run(std::span<const io::Endpoint> seeds) {
    for (const io::Endpoint& seed : seeds) note(seed);
    while (!unasked_.empty()) ask_all(std::exchange(unasked_, {}));
    for (size_t i = 0; i < topology_.nodes.size(); ++i) connect(i);
    if (topology_.group) place_members(*topology_.group);
    return std::move(topology_);
  }

 private:
  void note(const io::Endpoint& address) {
    if (address.port == 0 || noted_.size() >= kMostAddresses) return;
    if (std::ranges::count(noted_, address) > 0) return;
    noted_.push_back(address);
    unasked_.push_back(address);
  }

  void ask_all(const std::vector<io::Endpoint>& addresses) {
    std::vector<std::future<Answer>> answers;
    answers.reserve(addresses.size());
    for (const io::Endpoint& address : addresses) {
      answers.push_back(std::async(std::launch::async, ask, address, accesses_));
    }
    for (auto& answer : answers) take(answer.get());
  }

  void take(Answer answer) {
    const Node& node = answer.node;
    std::vector<Node>& nodes = topology_.nodes;
    const auto same = std::ranges::find_if(nodes, [&](const Node& other) {
      return node.info.has("run_id") && other.info["run_id"] == node.info["run_id"];
    });
    topology_.index_by_address[node.address.text()] = static_cast<size_t>(same - nodes.begin());
    if (same != nodes.end()) return;
    if (!is_trusted_ || is_trusted_(node)) follow(answer);
    nodes.push_back(std::move(answer.node));
  }

  void follow(Answer& answer) {
    const Node& node = answer.node;
    note(as_seen_from_here(node.info.endpoint("master_host", "master_port"), node));
    for (const auto& [number, replica] : node.info.numbered("slave")) {
      note(as_seen_from_here(replica.endpoint("ip", "port"), node));
    }
    if (answer.group) {
      for (const Facts& member : answer.group->members) {
        note(as_seen_from_here(member.endpoint("host", "port"), node));
      }
      consider(std::move(*answer.group), node);
    }
  }

  void consider(GroupView view, const Node& of) {
    const std::pair authority(view.status.number("epoch"), of.is_serving());
    const auto& best = topology_.group;
    if (best && (authority <= authority_ || view.status["name"] != best->status["name"])) return;
    authority_ = authority;
    witness_ = topology_.nodes.size();
    topology_.group = std::move(view);
  }

  std::optional<size_t> index_of(const io::Endpoint& named, const Node& by) const {
    const auto found = topology_.index_by_address.find(as_seen_from_here(named, by).text());
    if (found == topology_.index_by_address.end()) return std::nullopt;
    return found->second;
  }

  void connect(size_t index) {
    Node& node = topology_.nodes[index];
    node.is_primary |= !topology_.group && node.is_serving();
    if (const auto above = index_of(node.info.endpoint("master_host", "master_port"), node)) {
      node.upstream = above;
      Node& upstream = topology_.nodes[*above];
      upstream.is_primary |= !topology_.group && !upstream.answers();
    }
    for (const auto& [number, feed] : node.info.numbered("slave")) {
      const auto below = index_of(feed.endpoint("ip", "port"), node);
      if (!below || topology_.nodes[*below].is_serving()) continue;
      Node& replica = topology_.nodes[*below];
      replica.upstream = index;
      replica.known_as = feed.endpoint("ip", "port");
      if (feed["state"] != "online") continue;
      replica.lag =
          std::max<int64_t>(node.info.number("master_repl_offset") - feed.number("offset"), 0);
    }
  }

  void place_members(const GroupView& group) {
    std::vector<Node>& nodes = topology_.nodes;
    std::optional<size_t> primary;
    for (const Facts& member : group.members) {
      const io::Endpoint address = member.endpoint("host", "port");
      auto index = index_of(address, nodes[witness_]);
      if (!index) continue;
      const Node& there = nodes[*index];
      if (there.answers() ? there.info["group_member_id"] != member["id"]
                          : there.member.has("id")) {
        index = nodes.size();
        nodes.push_back({.address = address, .problem = "another node has its address now"});
      }
      nodes[*index].member = member;
      nodes[*index].is_primary = member["role"] == "primary";
      if (nodes[*index].is_primary) primary = index;
    }
    for (Node& node : nodes) {
      if (node.member.has("id")) node.upstream = node.is_primary ? std::nullopt : primary;
    }
  }

  std::span<const Access> accesses_;
  const std::function<bool(const Node&)>& is_trusted_;
  Topology topology_;
  std::vector<io::Endpoint> noted_;
  std::vector<io::Endpoint> unasked_;
  // Whose view of the group is held, and how much it counts.
  size_t witness_ = 0;
  std::pair<int64_t, bool> authority_;
};

}  // namespace

Topology survey(std::span<const io::Endpoint> seeds, std::span<const Access> accesses,
                const std::function<bool(const Node&)>& is_trusted) {
  return Surveyor(accesses, is_trusted).run(seeds);
}

Result<Topology> survey(const io::Endpoint& seed, const Access& access) {
  Topology topology = survey({&seed, 1}, {&access, 1});
  if (!topology.nodes[0].answers()) return fail("{}", topology.nodes[0].problem);
  return topology;
}

}  // namespace baton::ctl
