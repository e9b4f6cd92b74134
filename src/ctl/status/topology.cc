#include "ctl/status/topology.h"

#include <algorithm>

namespace baton::ctl {

bool Node::is_handing_over() const {
  return info.has("master_failover_state") && info["master_failover_state"] != "no-failover";
}

std::string Node::version() const {
  if (is_baton()) return "Baton " + info["baton_version"];
  if (info.has("valkey_version")) return "Valkey " + info["valkey_version"];
  return info.has("redis_version") ? "Redis " + info["redis_version"] : "";
}

int64_t Node::keys() const {
  int64_t total = 0;
  for (const auto& [index, database] : info.numbered("db")) total += database.number("keys");
  return total;
}

std::string Node::replica_fault() const {
  if (!answers()) return "unreachable";
  if (info.number("replica_diverged") != 0) return "diverged";
  if (info.number("master_sync_in_progress") != 0) return "syncing";
  if (info.number("loading") != 0) return "loading";
  if (info["master_link_status"] != "up") return "link down";
  return "";
}

const Node* Topology::primary() const {
  const auto found = std::ranges::find_if(nodes, &Node::is_primary);
  return found == nodes.end() ? nullptr : &*found;
}

const Node* Topology::find(const io::Endpoint& address) const {
  const auto found = index_by_address.find(address.text());
  return found == index_by_address.end() ? nullptr : &nodes[found->second];
}

std::vector<const Node*> Topology::replicas_of(const Node& node) const {
  std::vector<const Node*> replicas;
  for (const Node& other : nodes) {
    if (other.upstream && &nodes[*other.upstream] == &node) replicas.push_back(&other);
  }
  std::ranges::sort(replicas, {}, [](const Node* replica) {
    return std::pair(replica->address.host, replica->address.port);
  });
  return replicas;
}

}  // namespace baton::ctl
