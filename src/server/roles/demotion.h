#pragma once

#include "replication/node.h"
#include "server/forwarding/forwarder.h"

namespace baton {

// What a change of role means for clients: the pause of a handoff, and replica-client-policy.
class Demotion : Pinned {
 public:
  struct Parts {
    const Settings& settings;
    Node& node;
    Clients& clients;
    Pauses& pauses;
    Blocking& blocking;
    Watches& watches;
    Tracking& tracking;
    Forwarder& forwarder;
  };

  explicit Demotion(const Parts& parts);

 private:
  void on_change(Node::Change change);
  void on_demoted(Client& client, ClientPolicy policy);

  Parts parts_;
};

}  // namespace baton
