#pragma once

#include "server/acl/access.h"
#include "server/pubsub/pubsub.h"

namespace baton {

// The ACL command.
class AclCommands : Pinned {
 public:
  struct Parts {
    const Settings& settings;
    const CommandTable& table;
    Users& users;
    DenialLog& log;
    Clients& clients;
    const PubSub& pubsub;
  };

  explicit AclCommands(const Parts& parts) : parts_(parts) {}

  Family commands();

 private:
  Parts parts_;
};

}  // namespace baton
