#pragma once

#include <string>

#include "ctl/link.h"

// The steps that every planned move of the primary role shares. The servers may be Baton, Redis or
// Valkey.
namespace baton::ctl {

// Waits until the replica that `primary` knows as `replica` is only a little behind.
Result<> wait_for_small_lag(Link& primary, const io::Endpoint& replica, Micros timeout);

struct Pause {
  // "1.20 ms", or "about 640 ms".
  std::string text() const;

  Micros length = 0;
  // The server timed it. Otherwise it is what could be seen from here.
  bool is_exact = false;
};

// Runs FAILOVER, and waits for its end. `known_as` is what `primary` calls `target`.
Result<Pause> hand_over(Link& primary, Link& target, const io::Endpoint& known_as, Micros timeout);

// Waits until `replica` takes its primary's stream.
Result<> wait_for_link(Link& replica, Micros timeout);

// Makes a server's present role outlast a restart, if it has a configuration file.
Result<> save_role(Link& server);

}  // namespace baton::ctl
