#pragma once

#include <functional>
#include <list>
#include <memory>

#include "io/tls/handshake.h"

namespace baton::io {

// Holds accepted sockets until their handshake is done, so that nothing else ever sees a peer that
// stalls or fails.
class TlsGreeter : Pinned {
 public:
  using Admit = std::function<void(Socket)>;

  TlsGreeter(Loop& loop, Admit admit) : loop_(loop), admit_(std::move(admit)) {}

  // With `most_waiting` handshakes under way, the oldest makes room.
  void greet(const TlsContext& context, Descriptor socket, size_t most_waiting);
  void dismiss_all();

 private:
  Loop& loop_;
  Admit admit_;
  std::list<std::unique_ptr<TlsHandshake>> waiting_;
};

}  // namespace baton::io
