#pragma once

#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "base/string_map.h"
#include "server/clients/clients.h"

namespace baton {

// The keys under WATCH, and whether any has changed.
class Watches : Pinned {
 public:
  Watches(Keyspace& keyspace, Clients& clients);

  void watch(Client& client, std::string_view key);
  void unwatch(Client& client);
  // For keys that the primary watches on this node's behalf.
  void watch_elsewhere(const Client& client) { watchers_.try_emplace(client.id); }
  // Makes the client's next EXEC fail, as if a watched key had changed.
  void spoil(const Client& client) { watchers_[client.id].changed = true; }
  bool is_watching(const Client& client) const { return watchers_.contains(client.id); }
  // Also true for a key that has expired, though nothing has removed it yet.
  bool any_changed(const Client& client) const;

  void on_change(size_t db, std::string_view key) {
    if (!watchers_.empty()) spoil(db, key);
  }
  void on_contents_change(size_t db);

 private:
  struct Watched {
    size_t db;
    std::string key;
    bool existed;
  };
  struct Watcher {
    std::vector<Watched> keys;
    bool changed = false;
  };

  void spoil(size_t db, std::string_view key);

  Keyspace& keyspace_;
  std::unordered_map<uint64_t, Watcher> watchers_;
  std::vector<StringMap<std::unordered_set<Watcher*>>> by_key_;
};

}  // namespace baton
