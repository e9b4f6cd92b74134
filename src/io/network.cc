#include "io/network.h"

#include <cerrno>

#include "io/socket_address.h"

namespace baton::io {

void Network::resolve(const std::string& host, std::function<void(Addresses)> done) {
  // Lookups cannot be cancelled, so they would pile up behind a resolver that hangs.
  constexpr size_t kMostWaiting = 64;
  auto result =
      std::make_shared<Addresses>(fail("cannot resolve '{}': DNS is not answering", host));
  const bool crowded = resolver_.pending() >= kMostWaiting;
  resolver_.post(
      [host, result, crowded] {
        if (!crowded) *result = resolve_now(host);
      },
      [result, done = std::move(done)] { done(std::move(*result)); });
}

Dial::Dial(Network& network, Endpoint endpoint, Done done)
    : network_(network),
      endpoint_(std::move(endpoint)),
      done_(std::move(done)),
      task_(network.loop(), [this] { advance(); }) {
  if (is_numeric_address(endpoint_.host)) {
    untried_ = {endpoint_.host};
    if (!start_next()) task_.schedule();
    return;
  }
  network.resolve(endpoint_.host, lifetime_.guard([this](Network::Addresses addresses) {
    if (!addresses) return finish(addresses.failure());
    untried_.assign(addresses->rbegin(), addresses->rend());
    advance();
  }));
}

void Dial::advance() {
  if (watch_) {
    watch_.reset();
    int error = 0;
    socklen_t size = sizeof error;
    getsockopt(socket_.get(), SOL_SOCKET, SO_ERROR, &error, &size);
    if (error == 0) return on_connected();
    problem_ = error_text(error);
  }
  if (!start_next()) finish(fail("{}", problem_));
}

bool Dial::start_next() {
  while (!untried_.empty()) {
    const auto address = SocketAddress::numeric({.host = untried_.back(), .port = endpoint_.port});
    untried_.pop_back();
    if (!address) continue;
    socket_ = Descriptor(socket(address->family(), SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (socket_ &&
        (connect(socket_.get(), address->get(), address->size) == 0 || errno == EINPROGRESS)) {
      watch_.emplace(network_.loop(), socket_.get(), task_).want(false, true);
      return true;
    }
    problem_ = error_text(errno);
  }
  return false;
}

void Dial::on_connected() {
  if (!network_.tls()) return finish(Socket{std::move(socket_)});
  handshake_ = std::make_unique<TlsHandshake>(network_.loop(), *network_.tls(), std::move(socket_),
                                              endpoint_.host, [this](Result<Socket> socket) {
                                                network_.loop().retire(std::move(handshake_));
                                                finish(std::move(socket));
                                              });
}

void Dial::finish(Result<Socket> socket) {
  const Done done = std::move(done_);
  if (!socket) return done(socket.failure());
  done(std::make_shared<Connection>(network_.loop(), std::move(*socket), network_.traffic()));
}

}  // namespace baton::io
