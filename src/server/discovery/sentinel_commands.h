#pragma once

#include <memory>

#include "replication/replica/uplink.h"
#include "server/clients/clients.h"
#include "server/discovery/view.h"

namespace baton {

// The commands of the discovery port, but for those that subscribe.
class SentinelCommands : Pinned {
 public:
  SentinelCommands(io::Network& network, const Settings& settings,
                   const group::Membership& membership, Clients& clients);

  Family commands();
  bool needs_auth(const Client& client) const {
    return !client.authenticated && !settings_.group_discovery_password.empty();
  }

 private:
  // Each replies with the error if it returns false.
  bool log_in(Client& client, Call& call, std::string_view user, std::string_view password) const;
  bool names_the_group(Call& call, const SentinelView& view) const;
  void finish_failover(std::string_view error);

  void auth(Client& client, Call& call);
  void hello(Client& client, Call& call);
  void quit(Client& client, Call& call);
  void info(Client& client, Call& call);
  void role(Client& client, Call& call);
  void address(Client& client, Call& call);
  void primary(Client& client, Call& call);
  void primaries(Client& client, Call& call);
  template <auto kList>
  void list(Client& client, Call& call);
  void ckquorum(Client& client, Call& call);
  void failover(Client& client, Call& call);

  io::Network& network_;
  const Settings& settings_;
  const group::Membership& membership_;
  Clients& clients_;
  // SENTINEL FAILOVER is passed on to the primary's data port, one at a time.
  std::unique_ptr<Uplink> to_primary_;
  uint64_t failover_asker_ = 0;
  io::Timer failover_timer_;
};

}  // namespace baton
