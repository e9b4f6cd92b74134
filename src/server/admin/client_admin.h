#pragma once

#include <string>

#include "server/acl/users.h"
#include "server/dispatch/blocking.h"
#include "server/dispatch/watches.h"
#include "server/pubsub/pubsub.h"
#include "server/pubsub/tracking.h"

namespace baton {

// The CLIENT subcommands that look at, or act on, other clients.
class ClientAdmin : Pinned {
 public:
  ClientAdmin(Clients& clients, Pauses& pauses, Blocking& blocking, const Watches& watches,
              const PubSub& pubsub, const Tracking& tracking, const Users& users)
      : clients_(clients),
        pauses_(pauses),
        blocking_(blocking),
        watches_(watches),
        pubsub_(pubsub),
        tracking_(tracking),
        users_(users) {}

  Family commands();
  // One line of CLIENT LIST, without its end.
  std::string describe(const Client& client) const;

 private:
  std::string flags_of(const Client& client) const;

  void info(Client& client, Call& call) const;
  void list(Client& client, Call& call);
  void kill(Client& client, Call& call);
  void pause(Client& client, Call& call);
  void unpause(Client& client, Call& call);
  void unblock(Client& client, Call& call);

  Clients& clients_;
  Pauses& pauses_;
  Blocking& blocking_;
  const Watches& watches_;
  const PubSub& pubsub_;
  const Tracking& tracking_;
  const Users& users_;
};

}  // namespace baton
