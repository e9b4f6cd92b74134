#pragma once

#include "commands/command.h"
#include "replication/node.h"
#include "server/clients/clients.h"

namespace baton {

// The commands with which a client becomes a replica.
class SyncCommands : Pinned {
 public:
  SyncCommands(io::Network& network, Node& node, Clients& clients)
      : network_(network), node_(node), clients_(clients) {}

  Family commands();

 private:
  void sync(Client& client, Call& call);

  io::Network& network_;
  Node& node_;
  Clients& clients_;
};

}  // namespace baton
