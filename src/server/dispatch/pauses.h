#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "server/clients/clients.h"

namespace baton {

// Who wants what paused, and the clients that wait for it. Each owner has a pause of its own, so
// none can lift or prolong another's.
class Pauses : Pinned {
 public:
  enum class Owner : uint8_t { kClientPause, kHandoff, kShutdown, kGroup, kDisk, kLoading };
  enum class Scope : uint8_t { kNothing, kWrites, kEverything };

  Pauses(io::Loop& loop, Clients& clients);

  void set(Owner owner, Scope scope);
  // CLIENT PAUSE. Another while one is in force can only widen and lengthen it.
  void pause_for(Scope scope, Micros duration);
  // Called whenever a pause has narrowed or ended.
  void on_relax(std::function<void()> listener) { listeners_.push_back(std::move(listener)); }

  // While writes are paused, no command that may write starts, and no key expires or is evicted.
  bool writes_paused() const { return widest_ >= Scope::kWrites; }
  bool everything_paused() const { return widest_ == Scope::kEverything; }
  Scope scope_of(Owner owner) const { return scopes_[static_cast<size_t>(owner)]; }
  bool is_paused_by(Owner owner) const { return scope_of(owner) != Scope::kNothing; }

  // The client's next command goes through the gate again when something has changed.
  void hold(Client& client);
  void wake_held();

 private:
  Clients& clients_;
  std::array<Scope, 6> scopes_{};
  Scope widest_ = Scope::kNothing;
  io::Timer timer_;
  Micros client_pause_end_ = 0;
  // By id, in the order they came. Those that have closed are swept out each time it doubles.
  std::vector<uint64_t> held_;
  size_t held_at_last_sweep_ = 0;
  std::vector<std::function<void()>> listeners_;
};

// Whether keys may be removed unasked, by expiry or eviction. A replica waits for its primary's
// DEL.
inline bool may_drop_keys(const ReplicationSettings& settings, const Pauses& pauses) {
  return !settings.replicaof && !pauses.writes_paused();
}

}  // namespace baton
