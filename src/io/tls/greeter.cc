#include "io/tls/greeter.h"

#include "base/log.h"
#include "io/socket_address.h"

namespace baton::io {

void TlsGreeter::greet(const TlsContext& context, Descriptor socket, size_t most_waiting) {
  while (!waiting_.empty() && waiting_.size() >= most_waiting) {
    waiting_.front()->abandon("too many handshakes are under way");
  }
  SocketAddress address;
  const bool known = getpeername(socket.get(), address.get(), &address.size) == 0;
  const auto place = waiting_.emplace(waiting_.end());
  auto done = [this, place, peer = known ? address.endpoint().text() : "?"](Result<Socket> ready) {
    loop_.retire(std::move(*place));
    waiting_.erase(place);
    if (ready) return admit_(std::move(*ready));
    log::verbose("Turned away {}: {}", peer, ready.message());
  };
  *place = std::make_unique<TlsHandshake>(loop_, context, std::move(socket), "", std::move(done));
  (*place)->set_urgent(true);
}

void TlsGreeter::dismiss_all() { waiting_.clear(); }

}  // namespace baton::io
