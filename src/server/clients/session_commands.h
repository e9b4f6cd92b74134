#pragma once

#include <functional>
#include <vector>

#include "server/acl/access.h"
#include "server/clients/clients.h"

namespace baton {

class Node;

// The commands with which a client opens, shapes and ends its own session.
class SessionCommands : Pinned {
 public:
  SessionCommands(const Settings& settings, const Node& node, Clients& clients, Access& access);

  Family commands();
  // For components that keep session state, which RESET must clear.
  void on_reset(Clients::Hook hook) { reset_hooks_.push_back(std::move(hook)); }

 private:
  void admit(Client& client);
  // Replies only if it fails.
  bool log_in(Client& client, Call& call, std::string_view user, std::string_view password);

  void auth(Client& client, Call& call);
  void hello(Client& client, Call& call);
  void reset(Client& client, Call& call);
  void quit(Client& client, Call& call);

  const Settings& settings_;
  const Node& node_;
  Clients& clients_;
  Access& access_;
  std::vector<Clients::Hook> reset_hooks_;
};

}  // namespace baton
