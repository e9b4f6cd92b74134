#pragma once

#include <optional>
#include <vector>

#include "persistence/saver.h"
#include "replication/node.h"
#include "server/data/append_only.h"
#include "server/dispatch/gate.h"
#include "server/forwarding/forwarder.h"

namespace baton {

// Ends the process in order. Writes are paused throughout, and shutdown-timeout bounds all waiting.
class Shutdown : Pinned {
 public:
  struct Parts {
    io::Loop& loop;
    const Settings& settings;
    Node& node;
    Saver& saver;
    AppendOnly& append_only;
    Clients& clients;
    Pauses& pauses;
    Blocking& blocking;
    Forwarder& forwarder;
    const Gate& gate;
    // Ends the process without returning to the loop.
    std::function<void()> exit_now;
  };

  explicit Shutdown(const Parts& parts);

  Family commands();
  // Until then there is nothing to save, and saving would destroy the file that is being loaded.
  void mark_loaded() { loaded_ = true; }

 private:
  enum class Phase : uint8_t {
    kServing,
    // Until a handoff ends: its own, or one that it met.
    kHandingOff,
    // Until the replicas have the whole stream. Then it saves.
    kAwaitingReplicas,
    // Until clients have the replies of all that ran. There is no way back.
    kClosing,
  };

  void command(Client& client, Call& call);
  void abandon_script();
  void on_signal(std::string_view name, const ShutdownOptions& options);
  void begin(const ShutdownOptions& options);
  void hand_off();
  void advance();
  bool replicas_lag() const;
  void save();
  bool close_clients();
  void cancel();

  Parts parts_;
  io::SignalWatch terminate_;
  io::SignalWatch interrupt_;
  io::Timer timer_;
  Phase phase_ = Phase::kServing;
  ShutdownOptions options_;
  Micros deadline_ = 0;
  bool handoff_tried_ = false;
  // They get an error if it is called off, and otherwise see the process end.
  std::vector<uint64_t> askers_;
  // Only requests for acknowledgement and keep-alives come after it.
  Offset final_offset_ = 0;
  Micros linger_until_ = 0;
  bool loaded_ = false;
};

}  // namespace baton
