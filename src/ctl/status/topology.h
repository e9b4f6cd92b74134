#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "ctl/link.h"

namespace baton::ctl {

// A replica that is no more bytes than this behind has caught up.
inline constexpr int64_t kSmallLag = kMiB;

// A server, as it describes itself and as others describe it.
struct Node {
  bool answers() const { return problem.empty(); }
  // It takes writes.
  bool is_serving() const { return info["role"] == "master"; }
  bool is_baton() const { return info.has("baton_version"); }
  bool is_handing_over() const;
  // "Baton 0.1.0", "Redis 7.0.15".
  std::string version() const;
  int64_t keys() const;
  // Why it is not a replica in good order, or nothing if it is one.
  std::string replica_fault() const;

  io::Endpoint address;
  // Why it could not be asked.
  std::string problem;
  Facts info;

  // It is the group's recorded primary or, outside a group, follows nobody.
  bool is_primary = false;
  // The index of the node that it follows, or ought to.
  std::optional<size_t> upstream;
  // While that node feeds it: the address that FAILOVER takes, and the bytes not acknowledged.
  io::Endpoint known_as;
  std::optional<int64_t> lag;
  // Its entry in GROUP STATUS, if it has one.
  Facts member;
};

struct GroupView {
  // GROUP STATUS, and each of its members.
  Facts status;
  std::vector<Facts> members;
  // GROUP EVENTS, oldest first.
  std::vector<Facts> events;
};

struct Topology {
  const Node* primary() const;
  // By any name under which it was reached.
  const Node* find(const io::Endpoint& address) const;
  std::vector<const Node*> replicas_of(const Node& node) const;

  std::vector<Node> nodes;
  std::map<std::string, size_t> index_by_address;
  // The view of the primary, or else of the member that knows the latest epoch.
  std::optional<GroupView> group;
};

// Asks these servers, and all that they name, many at once. If there is `is_trusted`, what other
// servers say of groups and nodes is ignored.
Topology survey(std::span<const io::Endpoint> seeds, std::span<const Access> accesses,
                const std::function<bool(const Node&)>& is_trusted = nullptr);
// Fails if `seed` does not answer.
Result<Topology> survey(const io::Endpoint& seed, const Access& access);

}  // namespace baton::ctl
