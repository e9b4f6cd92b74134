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
  void finish_change(Call& call, const Result<>& outcome);
  void close_revoked_clients() const;
  bool is_revoked(const Client& client) const;
  bool lacks_file(Call& call) const;

  void setuser(Client& client, Call& call);
  void getuser(Client& client, Call& call);
  void deluser(Client& client, Call& call);
  void list(Client& client, Call& call);
  void users(Client& client, Call& call);
  void cat(Client& client, Call& call);
  void dryrun(Client& client, Call& call);
  void log(Client& client, Call& call);
  void load(Client& client, Call& call);
  void save(Client& client, Call& call);

  Parts parts_;
};

}  // namespace baton
