#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "store/containers/hash_table.h"
#include "store/entry.h"

namespace baton {

class Snapshot;

// The keys of one database, with the indexes that expiry needs. FLUSHDB, SWAPDB and a full sync
// only move pointers to it, and a snapshot shares ownership, so none of them disturbs another.
class Contents : Pinned {
 public:
  const HashTable<Entry::Owner>& keys() const { return keys_; }
  const HashTable<Entry*>& expiring_keys() const { return expiring_keys_; }
  const HashTable<Entry*>& keys_with_expiring_fields() const { return with_expiring_fields_; }

  // The key must be absent.
  Entry* insert(Entry::Owner entry, uint64_t hash);
  Entry::Owner erase(Entry* entry, uint64_t hash);
  Entry::Owner replace(Entry* entry, Entry::Owner with, uint64_t hash);
  // Call after an entry's value has changed in place.
  void reindex(Entry* entry, uint64_t hash);

  // Call before an entry is changed, moved or removed in any way.
  void preserve(Entry& entry) const {
    if (entry.mark() != mark_) save_for_snapshot(entry);
  }

 private:
  friend class Snapshot;

  void save_for_snapshot(Entry& entry) const;
  void index(Entry* entry, uint64_t hash);
  void unindex(Entry* entry, uint64_t hash);

  HashTable<Entry::Owner> keys_;
  HashTable<Entry*> expiring_keys_;
  HashTable<Entry*> with_expiring_fields_;

  // An entry with the other mark is still owed to `snapshot_`, as part of database `snapshot_db_`.
  bool mark_ = false;
  Snapshot* snapshot_ = nullptr;
  size_t snapshot_db_ = 0;
};

// All databases, by number.
using Dataset = std::vector<std::shared_ptr<Contents>>;

Dataset make_dataset(size_t databases);

}  // namespace baton
