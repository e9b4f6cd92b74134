#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "io/loop.h"
#include "io/socket.h"
#include "io/tls/context.h"

namespace baton::io {

// Takes a connected socket through the TLS handshake, within the context's timeout. Destroying it
// cancels it.
class TlsHandshake : Pinned {
 public:
  // Called once, from the loop. Destroy the handshake from there only through Loop::retire().
  using Done = std::function<void(Result<Socket>)>;

  TlsHandshake(Loop& loop, const TlsContext& context, Descriptor socket, const std::string& host,
               Done done);

  // See Loop::serve_urgent().
  void set_urgent(bool urgent) { task_.set_urgent(urgent); }
  // Closes the socket and calls back, at once.
  void abandon(std::string_view why) { finish(fail("{}", why)); }

 private:
  void advance();
  void finish(const Result<>& outcome);

  Socket socket_;
  Done done_;
  Task task_;
  Timer timer_;
  std::optional<DescriptorWatch> watch_;
};

}  // namespace baton::io
