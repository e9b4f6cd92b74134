#pragma once

#include "replication/effect_log.h"
#include "server/dispatch/pauses.h"
#include "store/expiry_sweep.h"

namespace baton {

// Runs the expiry sweep in slices, on a primary whose writes are not paused.
class Expiry : Pinned {
 public:
  Expiry(io::Loop& loop, Keyspace& keyspace, EffectLog& log, const ReplicationSettings& settings,
         const Pauses& pauses);

  void set_enabled(bool enabled) { enabled_ = enabled; }
  // Removes all that has expired before it returns. For data that has just been loaded.
  void purge();

  // The mean remaining life, in milliseconds, of the keys sampled lately.
  int64_t average_ttl(size_t db) const { return sweep_.average_ttl(db); }
  void describe_stats(Info& info) const;
  void reset_stats() { time_spent_ = full_slices_ = 0; }

 private:
  bool prepare();
  void run_slice();

  Keyspace& keyspace_;
  EffectLog& log_;
  const ReplicationSettings& settings_;
  const Pauses& pauses_;
  ExpirySweep sweep_;
  io::Timer timer_;
  bool enabled_ = true;
  Micros time_spent_ = 0;
  int64_t full_slices_ = 0;
};

}  // namespace baton
