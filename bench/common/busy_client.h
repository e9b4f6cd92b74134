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
  struct Tally {
    int64_t acknowledged = 0;
    // Acknowledged, and then taken back: the count fell.
    int64_t lost = 0;
    // Error replies and broken connections.
    int64_t errors = 0;
    // The count in the last reply.
    int64_t count = 0;
    // Acknowledgements in each millisecond since the start.
    std::vector<int> timeline;
  };

  explicit BusyClient(std::vector<int> ports);
  ~BusyClient() { stopping_ = true; }

  // Waits until a write is acknowledged by `server`, or by any other.
  void wait_for_write_on(const test::Server& server) const;
  void wait_for_write_not_on(const test::Server& server) const;
  // Waits until a write that is sent from now on is acknowledged.
  void wait_for_new_write() const;
  // The longest time between two acknowledged writes since the last call, in milliseconds.
  double take_longest_gap() { return static_cast<double>(longest_gap_.exchange(0)) / kMillisecond; }
  // The present place in the timeline.
  int64_t age() const { return (monotonic_now() - started_at_) / kMillisecond; }

  Tally finish();

 private:
  Tally write_until_stopped();

  std::vector<int> ports_;
  Micros started_at_ = monotonic_now();
  std::atomic<bool> stopping_ = false;
  std::atomic<int> last_port_ = 0;
  std::atomic<int64_t> writes_ = 0;
  std::atomic<Micros> longest_gap_ = 0;
  std::future<Tally> tally_;
};

// For planned changes: throws a Failure unless `primary` holds each acknowledged write, once.
void require_exact(const BusyClient::Tally& tally, test::Server& primary);

// Waits up to a second, so that what follows does not fall in step with a server's timers.
void wait_at_random();

}  // namespace baton::bench
