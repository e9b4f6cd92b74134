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
