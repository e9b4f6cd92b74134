#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "persistence/saver.h"
#include "replication/node.h"
#include "server/dispatch/blocking.h"
#include "server/dispatch/gate.h"

namespace baton {

// Ends the process in order: pause writes, let replicas catch up, save, and stop the loop.
class Shutdown : Pinned {
 public:
  struct Parts {
    io::Loop& loop;
    const Settings& settings;
    Node& node;
    Saver& saver;
    Pauses& pauses;
    Blocking& blocking;
    const Gate& gate;
    // Ends the process without returning to the loop.
    std::function<void()> exit_now;
  };

  explicit Shutdown(const Parts& parts);

  Family commands();
  // Until then there is nothing to save, and saving would destroy the file that is being loaded.
  void mark_loaded() { loaded_ = true; }

 private:
  struct Options {
    // Unless it is given, save if there are save points.
    std::optional<bool> save;
    bool now = false;
    bool force = false;
  };

  void command(Client& client, Call& call);
  void abandon_script();
  void on_signal(std::string_view name);
  void begin(const Options& options);
  bool replicas_lag() const;
  void finish();
  void cancel();

  Parts parts_;
  io::SignalWatch terminate_;
  io::SignalWatch interrupt_;
  io::Timer timer_;
  std::optional<Options> pending_;
  std::vector<uint64_t> waiting_clients_;
  // Only requests for acknowledgement and keep-alives come after it.
  Offset final_offset_ = 0;
  bool loaded_ = false;
};

}  // namespace baton
