#pragma once

#include <functional>
#include <vector>

#include "config/config.h"
#include "server/acl/users.h"
#include "server/clients/client.h"

namespace baton {

class ConfigCommands : Pinned {
 public:
  ConfigCommands(Config& config, const Users& users) : config_(config), users_(users) {}

  Family commands();
  void on_reset_stats(std::function<void()> hook) { reset_hooks_.push_back(std::move(hook)); }

 private:
  void get(Client& client, Call& call);
  void set(Client& client, Call& call);
  void rewrite(Client& client, Call& call);
  void resetstat(Client& client, Call& call);

  Config& config_;
  const Users& users_;
  std::vector<std::function<void()>> reset_hooks_;
};

}  // namespace baton
