#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <unordered_map>

#include "replication/effect_log.h"
#include "server/clients/client.h"

namespace baton {

// Something that effects must get past before anyone may hear of them. Both positions only grow.
class Barrier {
 public:
  virtual ~Barrier() = default;
  // How far effects have been logged, and how far they are safe.
  virtual uint64_t logged() const = 0;
  virtual uint64_t safe() const = 0;
};

// Holds each reply until all that was logged before it is safe: on disk, or on enough replicas.
// Reads of data are held too, since they may have seen those writes. With no barrier it holds
// nothing.
class Release : Pinned {
 public:
  enum class Reason : uint8_t { kDisk, kReplicas };

  // `log` is null for clients that can reach no data.
  Release(io::Loop& loop, const EffectLog* log);

  // Null lifts it.
  void set_barrier(Reason reason, const Barrier* barrier);
  // Call when a barrier's safe() has grown.
  void advance();
  // Closes the clients that wait for this barrier. Use it through Clients::close_unreleased().
  void close_waiting_clients(Reason reason);

  // Call before each write to the client. `fresh_from` is where its output ended the last time.
  void review(Client& client, uint64_t fresh_from) {
    if (any_barrier_ || !waiting_.empty()) return hold_or_release(client, fresh_from);
    client.saw_data = false;
  }
  bool holds(Client& client) const { return waiting_.contains(&client); }
  void forget(Client& client) { waiting_.erase(&client); }

 private:
  static constexpr size_t kReasons = 2;
  using Positions = std::array<uint64_t, kReasons>;

  struct Hold {
    uint64_t output_from;
    Positions needs;
  };

  void hold_or_release(Client& client, uint64_t fresh_from);
  Positions logged() const;
  void place_holds();
  bool is_safe(const Positions& needs) const;

  const EffectLog* log_;
  io::Task place_task_;
  std::array<const Barrier*, kReasons> barriers_{};
  bool any_barrier_ = false;
  std::unordered_map<Client*, std::deque<Hold>> waiting_;
};

}  // namespace baton
