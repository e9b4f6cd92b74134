#pragma once

#include <optional>

#include "commands/table.h"
#include "server/discovery/sentinel_commands.h"
#include "server/listeners.h"
#include "server/pubsub/pubsub.h"

namespace baton {

// The discovery port: where clients that speak Sentinel's protocol find the group's primary.
//
// It has clients, channels and a command table of its own. So no data command exists here, and no
// data client can publish an event.
class Discovery : Pinned {
 public:
  Discovery(io::Network& network, const Settings& settings, const Certificates& certificates,
            group::Membership& membership);

  // Does nothing unless the settings ask for it.
  Result<> open();

 private:
  void serve(Client& client);
  void run(Client& client, Request request);
  void announce_changes();

  io::Loop& loop_;
  const Settings& settings_;
  const Certificates& certificates_;
  const group::Membership& membership_;
  Release release_{loop_, nullptr};
  Clients clients_;
  PubSub pubsub_;
  SentinelCommands commands_;
  CommandTable table_;
  RequestBatch batch_;

  // Handlers are given these, and these never use them.
  StoreSettings no_data_{.databases = 1};
  Keyspace keyspace_{no_data_};
  EffectLog log_;

  // The node's, with the discovery port in the place of its others.
  Settings where_;
  std::optional<Listeners> listeners_;
  std::optional<io::Endpoint> announced_;
  group::Epoch announced_epoch_ = 0;
};

}  // namespace baton
