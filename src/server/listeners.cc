#include "server/listeners.h"

namespace baton {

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
  tcp_.clear();
  if (settings_.port == 0) return {};
  for (const std::string& address : settings_.bind) {
    const bool optional = address.starts_with('-');
    auto listener = io::Listener::tcp(loop_, {address.substr(optional ? 1 : 0), settings_.port},
                                      optional, settings_.tcp_backlog, accept_);
    if (!listener) return listener.failure();
    if (*listener) tcp_.push_back(std::move(*listener));
  }
  return {};
}

void Listeners::close() {
  tcp_.clear();
  unix_.reset();
}

}  // namespace baton
