#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <unordered_set>
#include <vector>

#include "base/string_map.h"
#include "server/dispatch/executor.h"

namespace baton {

// CLIENT TRACKING: tells clients when keys that they may have cached have changed.
class Tracking final : private CommandObserver, Pinned {
 public:
  Tracking(io::Loop& loop, const Settings& settings, Clients& clients, Executor& executor);

  Family commands();
  void stop(Client& client);

  void on_change(std::string_view key) {
    if (!trackers_.empty()) invalidate(key);
  }
  // Tells every tracking client to drop its whole cache.
  void invalidate_everything();

  // For a read that the primary runs in this node's place. The reply and the change that outdates
  // it come by different routes, so an invalidation that overtook the reply is sent again.
  bool tracks(const Client& client) const {
    return !trackers_.empty() && trackers_.contains(client.id);
  }
  void before_remote_read(Client& client, const Command& command, Request request);
  void after_remote_read(Client& client, const Command& command, Request request);

  // For CLIENT LIST. The id is -1 without tracking, and 0 without redirection.
  int64_t redirection_of(const Client& client) const;
  std::string flags_of(const Client& client) const;
  void describe_clients(Info& info) const;
  void describe_stats(Info& info) const;

 private:
  struct Tracker {
    Client* client = nullptr;
    uint64_t redirect = 0;
    bool broadcast = false;
    bool opt_in = false;
    bool opt_out = false;
    bool no_loop = false;
    // CLIENT CACHING has reversed the default for the next command.
    bool caching_reversed = false;
    bool redirect_broken = false;
    std::set<std::string> prefixes;
    // Changed keys under those prefixes, to be sent together.
    std::set<std::string> due;
  };

  void after_command(Client& client, const Command& command, Request request,
                     int64_t nanos) override;
  void remember(const Client& reader, const Command& command, Request request);
  void invalidate(std::string_view key);
  void forget_key(std::string_view key, const Client* changed_by);
  void send_broadcasts();
  // No keys means all of them.
  void send(Tracker& tracker, std::span<const std::string_view> keys);

  Tracker parse_options(Args& args) const;
  static std::string find_conflict(const Tracker& wanted, const Tracker* present);
  void tracking(Client& client, Call& call);
  void caching(Client& client, Call& call);
  void getredir(Client& client, Call& call) const;
  void trackinginfo(Client& client, Call& call);

  const Settings& settings_;
  Clients& clients_;
  Executor& executor_;
  io::Task broadcast_task_;
  std::map<uint64_t, Tracker> trackers_;
  std::set<Tracker*> broadcasting_;
  // The ids of the clients that have read each key. Some may have closed since.
  StringMap<std::unordered_set<uint64_t>> readers_;
  size_t reader_count_ = 0;
  bool caches_are_empty_ = false;
};

}  // namespace baton
