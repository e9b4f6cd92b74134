#pragma once

#include <functional>
#include <optional>

#include "io/worker.h"
#include "replication/effect_log.h"
#include "server/dispatch/pauses.h"
#include "store/evictor.h"

namespace baton {

// Keeps memory within maxmemory, on a primary whose writes are not paused. Replicas hold what their
// primary holds, since any of them may take its place.
class Eviction : Pinned {
 public:
  struct Parts {
    io::Loop& loop;
    const Settings& settings;
    Keyspace& keyspace;
    EffectLog& log;
    Pauses& pauses;
    io::Worker& freeing_thread;
    // Bytes on their way to replicas and disks. Evicting adds to these, so if they counted, it
    // would feed itself until no key was left.
    std::function<size_t()> in_transit;
  };

  enum class Room : uint8_t {
    // Or there will be: evicting goes on in later turns.
    kEnough,
    // Large values are being freed, which may be enough. Held clients are woken afterwards.
    kComing,
    kNone,
  };

  explicit Eviction(Parts parts);

  // Call when the data has been loaded.
  void start() { timer_.start(0); }
  // Evicts for at most one slice. No command may be running.
  Room make_room();
  // Whether the latest attempt found nothing to evict.
  bool is_full() const { return room_ == Room::kNone && parts_.settings.maxmemory != 0; }

  size_t not_counted() const { return parts_.in_transit(); }
  void describe_memory(Info& info) const;
  void describe_stats(Info& info) const;
  void reset_stats();

 private:
  bool applies() const;
  bool is_over_limit() const;
  Room evict_slice();
  void await_freeing();
  void run_in_background();

  Parts parts_;
  Evictor evictor_;
  io::Timer timer_;
  Room room_ = Room::kEnough;
  bool awaits_freeing_ = false;
  // Since when memory has stayed over the limit in spite of evicting, and for how long before that.
  std::optional<Micros> over_since_;
  Micros time_over_ = 0;
};

}  // namespace baton
