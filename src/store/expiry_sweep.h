#pragma once

#include <cstdint>
#include <vector>

#include "base/clock.h"
#include "store/keyspace.h"

namespace baton {

// Removes expired keys and hash fields that nobody asks for. It walks the indexes of expiring keys
// a sample at a time, and stays with a database for as long as its samples find a tenth expired.
class ExpirySweep {
 public:
  explicit ExpirySweep(Keyspace& keyspace);

  // Works until `stop_at` on the monotonic clock at the latest. Returns whether it had to stop
  // early, and should run again soon. The keyspace must be in ExpiryMode::kRemove.
  bool run(Micros stop_at);
  // The mean remaining life, in milliseconds, of the keys sampled lately.
  int64_t average_ttl(size_t db) const { return static_cast<int64_t>(progress_[db].average_ttl); }

 private:
  struct Progress {
    uint64_t key_cursor = 0;
    uint64_t field_cursor = 0;
    double average_ttl = 0;
  };

  // Both return whether the sample was rich enough to take another.
  bool sweep_keys(Database& db);
  bool sweep_fields(Database& db);
  void take_sample(const HashTable<Entry*>& index, uint64_t& cursor);

  Keyspace& keyspace_;
  std::vector<Progress> progress_;
  size_t next_db_ = 0;
  std::vector<Entry*> sample_;
};

}  // namespace baton
