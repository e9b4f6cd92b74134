#pragma once

#include <deque>
#include <memory>

#include "io/connection.h"

namespace baton::io {

// Closes connections without losing their last replies. Closing a socket that has unread input
// resets it, which destroys what is still on its way; so this ends the output, and discards input
// until the peer closes too, for a second at most.
class Farewell : Pinned {
 public:
  explicit Farewell(Loop& loop);
  ~Farewell();

  // Its output must be empty.
  void take(std::shared_ptr<Connection> connection);
  // Whether no peer is still to close.
  bool done() const;

 private:
  class Guest;

  void sweep();

  Loop& loop_;
  Timer timer_;
  std::deque<std::unique_ptr<Guest>> guests_;
};

}  // namespace baton::io
