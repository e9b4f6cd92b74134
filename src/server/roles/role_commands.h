#pragma once

#include "replication/node.h"
#include "server/dispatch/blocking.h"

namespace baton {

// The commands that show and change this node's role.
class RoleCommands : Pinned {
 public:
  RoleCommands(io::Network& network, Node& node, Blocking& blocking)
      : network_(network), node_(node), blocking_(blocking) {}

  Family commands();

 private:
  struct FailoverRequest;

  void role(Client& client, Call& call);
  void replicaof(Client& client, Call& call);
  void failover(Client& client, Call& call);

  Result<> check_failover(const FailoverRequest& request) const;
  Result<> start_failover(const FailoverRequest& request,
                          const std::vector<std::string>& addresses);
  void resolve_then_start(Client& client, const FailoverRequest& request);

  io::Network& network_;
  Node& node_;
  Blocking& blocking_;
};

}  // namespace baton
