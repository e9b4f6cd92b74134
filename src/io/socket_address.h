#pragma once

#include <sys/socket.h>

#include <optional>

#include "io/endpoint.h"

namespace baton::io {

// An endpoint as the system calls take it.
struct SocketAddress {
  // Nothing if the host is not a numeric address, or the path is too long.
  static std::optional<SocketAddress> numeric(const Endpoint& endpoint);
  static std::optional<SocketAddress> unix_path(const std::string& path);

  Endpoint endpoint() const;
  int family() const { return storage.ss_family; }
  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage); }

  sockaddr_storage storage{};
  socklen_t size = sizeof storage;
};

}  // namespace baton::io
