#pragma once

#include "replication/node.h"
#include "server/dispatch/blocking.h"

namespace baton {

// What a change of role means for clients.
class Demotion : Pinned {
 public:
  Demotion(Node& node, Clients& clients, Pauses& pauses, Blocking& blocking);

 private:
  void on_change(Node::Change change);
  void release_blocked(Client& client);

  Node& node_;
  Clients& clients_;
  Pauses& pauses_;
  Blocking& blocking_;
};

}  // namespace baton
