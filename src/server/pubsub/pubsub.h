#pragma once

#include <array>
#include <cstdint>
#include <set>
#include <string>
#include <unordered_map>
#include <unordered_set>

#include "base/string_map.h"
#include "server/clients/clients.h"

namespace baton {

// Channels, patterns and shard channels.
class PubSub : Pinned {
 public:
  enum Kind : uint8_t { kChannel, kPattern, kShard };
  using Names = std::set<std::string, std::less<>>;

  explicit PubSub(Clients& clients);

  Family commands();
  // Only those that subscribe and unsubscribe.
  Family subscription_commands();

  // To this node's subscribers only. Returns how many messages went out.
  size_t publish(std::string_view channel, std::string_view message);
  const Names& subscriptions(const Client& client, Kind kind) const;
  // Without replies.
  void unsubscribe_all(Client& client);

  void describe(Info& info) const;

 private:
  template <Kind kKind>
  void subscribe(Client& client, Call& call);
  template <Kind kKind>
  void unsubscribe(Client& client, Call& call);
  template <Kind kKind>
  void publish_command(Client& client, Call& call);
  template <Kind kKind>
  void list_channels(Client& client, Call& call);
  template <Kind kKind>
  void count_subscribers(Client& client, Call& call);
  void count_patterns(Client& client, Call& call);

  void remove(Client& client, Kind kind, std::string_view name);
  void confirm(Client& client, Reply& reply, Kind kind, std::string_view verb,
               const std::string_view* name) const;
  size_t deliver(Kind kind, std::string_view channel, std::string_view message);

  std::array<StringMap<std::unordered_set<Client*>>, 3> subscribers_;
  std::unordered_map<uint64_t, std::array<Names, 3>> by_client_;
};

}  // namespace baton
