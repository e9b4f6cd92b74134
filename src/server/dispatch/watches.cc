#include "server/dispatch/watches.h"

#include <algorithm>

namespace baton {

Watches::Watches(Keyspace& keyspace, Clients& clients)
    : keyspace_(keyspace), by_key_(keyspace.database_count()) {
  clients.on_close([this](Client& client) { unwatch(client); });
}

void Watches::watch(Client& client, std::string_view key) {
  // This removes a key that has expired already, so that its removal is not taken for a change.
  const bool exists = keyspace_.database(client.db).find_for_write(key) != nullptr;
  Watcher& watcher = watchers_[client.id];
  if (!by_key_[client.db][std::string(key)].insert(&watcher).second) return;
  watcher.keys.push_back({.db = client.db, .key = std::string(key), .existed = exists});
}

void Watches::unwatch(Client& client) {
  const auto found = watchers_.find(client.id);
  if (found == watchers_.end()) return;
  for (const Watched& watched : found->second.keys) {
    const auto others = by_key_[watched.db].find(watched.key);
    others->second.erase(&found->second);
    if (others->second.empty()) by_key_[watched.db].erase(others);
  }
  watchers_.erase(found);
}

bool Watches::any_changed(const Client& client) const {
  const auto found = watchers_.find(client.id);
  if (found == watchers_.end()) return false;
  return found->second.changed || std::ranges::any_of(found->second.keys, [&](const auto& watched) {
           return watched.existed && keyspace_.database(watched.db).peek(watched.key) == nullptr;
         });
}

void Watches::on_contents_change(size_t db) {
  for (const auto& [key, watchers] : by_key_[db]) {
    if (keyspace_.database(db).peek(key) != nullptr) spoil(db, key);
  }
}

void Watches::spoil(size_t db, std::string_view key) {
  const auto found = by_key_[db].find(key);
  if (found == by_key_[db].end()) return;
  for (Watcher* watcher : found->second) watcher->changed = true;
}

}  // namespace baton
