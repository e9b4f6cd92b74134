#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/pinned.h"
#include "store/contents.h"

namespace baton {

// Receives each entry of a snapshot exactly once, in no particular order.
class SnapshotSink {
 public:
  virtual ~SnapshotSink() = default;

  virtual void save(size_t db, const Entry& entry) = 0;
  // A large value is saved in parts, one such value at a time; save() may come between the parts.
  // The entry stays as it is until save_next_part() has returned false, for "no more".
  virtual void begin_parts(size_t db, const Entry& entry) = 0;
  virtual bool save_next_part() = 0;
};

// The data as it stood at one instant, taken without forking or copying.
//
// Every entry has a mark bit, and between snapshots all marks agree with their database's. Starting
// one flips the database's, so that every entry is owed. A walk then saves and marks entries a few
// at a time. An entry that is about to change while still owed is saved first, and new entries are
// born marked. At most one snapshot exists at a time, and it must be stepped to its end.
class Snapshot : Pinned {
 public:
  Snapshot(Dataset dataset, SnapshotSink& sink);
  ~Snapshot();

  // Does a few microseconds of work. Returns false once the snapshot is complete.
  bool step();
  // Nothing more reaches the sink. The remaining steps only set marks, and are quick.
  void abandon() { sink_ = nullptr; }
  // Hands over the snapshot's share in databases, which may be the last if they were flushed.
  Dataset release_dataset();

 private:
  friend class Contents;

  void save_now(size_t db, Entry& entry);
  bool owed(const Entry& entry) const { return entry.mark() != dataset_[db_]->mark_; }
  void walk_bucket();
  void begin_large_value();
  void continue_large_value();

  Dataset dataset_;
  SnapshotSink* sink_;
  size_t db_ = 0;
  uint64_t cursor_ = 0;
  bool walked_ = false;
  // Keys of large values met in the latest bucket, and the one that is being saved.
  std::vector<std::string> large_keys_;
  Entry* large_ = nullptr;
};

}  // namespace baton
