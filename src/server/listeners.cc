#include "server/listeners.h"

namespace baton {

Listeners::Listeners(io::Loop& loop, const Settings& settings, const Certificates& certificates,
                     Admit admit)
    : loop_(loop),
      settings_(settings),
      greeter_(loop, admit),
      accept_([admit = std::move(admit)](io::Descriptor socket) { admit({std::move(socket)}); }),
      accept_tls_([this, &certificates](io::Descriptor socket) {
        constexpr size_t kFewestWaiting = 128;
        greeter_.greet(certificates.for_server(), std::move(socket),
                       std::max(settings_.maxclients, kFewestWaiting));
      }) {}

Result<> Listeners::open() {
  if (auto opened = reopen_tcp(); !opened) return opened;
  if (!settings_.unixsocket.empty()) {
    auto listener = io::Listener::unix_socket(loop_, settings_.unixsocket, settings_.unixsocketperm,
                                              settings_.tcp_backlog, accept_);
    if (!listener) return listener.failure();
    unix_ = std::move(*listener);
  }
  if (tcp_.empty() && !unix_) return fail("the settings leave nowhere to listen");
  return {};
}

Result<> Listeners::reopen_tcp() {
  Places wanted{settings_.bind, settings_.port, settings_.tls_port};
  if (wanted == places_) return {};
  places_ = {};
  tcp_.clear();
  Result<> outcome = listen(settings_.port, accept_);
  if (outcome) outcome = listen(settings_.tls_port, accept_tls_);
  if (outcome) places_ = std::move(wanted);
  return outcome;
}

Result<> Listeners::listen(uint16_t port, const io::Listener::Accept& accept) {
  if (port == 0) return {};
  for (const std::string& address : settings_.bind) {
    const bool optional = address.starts_with('-');
    auto listener = io::Listener::tcp(loop_, {address.substr(optional ? 1 : 0), port}, optional,
                                      settings_.tcp_backlog, accept);
    if (!listener) return listener.failure();
    if (*listener) tcp_.push_back(std::move(*listener));
  }
  return {};
}

void Listeners::close() {
  tcp_.clear();
  places_ = {};
  unix_.reset();
  greeter_.dismiss_all();
}

}  // namespace baton
