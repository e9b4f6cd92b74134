#pragma once

#include <atomic>
#include <cstdint>
#include <future>
#include <vector>

#include "base/clock.h"
#include "base/pinned.h"
#include "support/server.h"

namespace baton::bench {

// Increments one key as fast as replies come back, on its own thread. After an error or a broken
// connection it tries the next node. It knows nothing of roles, so any server can be measured.
class BusyClient : Pinned {
 public:
  explicit BusyClient(std::vector<int> ports);
  ~BusyClient() { stopping_ = true; }

  // Waits until a write is acknowledged by `server`.
  void wait_for_write_on(const test::Server& server) const;
  // The longest time between two acknowledged writes since the last call.
  Micros take_longest_gap() { return longest_gap_.exchange(0); }

  struct Tally {
    int64_t acknowledged;
    int64_t stored;

    int64_t lost() const { return acknowledged > stored ? acknowledged - stored : 0; }
  };
  // Stops writing, and compares what was acknowledged with what `primary` holds.
  Tally finish(test::Server& primary);

 private:
  int64_t write_until_stopped();

  std::vector<int> ports_;
  std::atomic<bool> stopping_ = false;
  std::atomic<int> last_port_ = 0;
  std::atomic<Micros> longest_gap_ = 0;
  std::future<int64_t> acknowledged_;
};

}  // namespace baton::bench
