#include "io/tls/handshake.h"

#include <netinet/in.h>
#include <netinet/tcp.h>

namespace baton::io {

TlsHandshake::TlsHandshake(Loop& loop, const TlsContext& context, Descriptor socket,
                           const std::string& host, Done done)
    : socket_{.descriptor = std::move(socket)},
      done_(std::move(done)),
      task_(loop, [this] { advance(); }),
      timer_(loop,
             [this] { abandon("the TLS handshake took longer than tls-handshake-timeout"); }) {
  const int on = 1;
  setsockopt(socket_.descriptor.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  socket_.tls = context.begin(socket_.descriptor, host);
  watch_.emplace(loop, socket_.descriptor.get(), task_);
  timer_.start(context.handshake_timeout());
  task_.schedule();
}

void TlsHandshake::advance() {
  const auto complete = socket_.tls->shake_hands();
  if (!complete) return finish(complete.failure());
  if (*complete) return finish({});
  const bool needs_room = socket_.tls->waits_for() == TlsSession::Wait::kRoom;
  watch_->want(!needs_room, needs_room);
}

void TlsHandshake::finish(const Result<>& outcome) {
  watch_.reset();
  task_.cancel();
  timer_.stop();
  Socket socket = std::move(socket_);
  const Done done = std::move(done_);
  outcome ? done(std::move(socket)) : done(outcome.failure());
}

}  // namespace baton::io
