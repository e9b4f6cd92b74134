#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/result.h"

namespace baton::io {

// A name or numeric address with a port, or the path of a Unix socket with port 0.
struct Endpoint {
  std::string host;
  uint16_t port = 0;

  // "host:port", with brackets round an IPv6 address.
  std::string text() const;
  bool operator==(const Endpoint&) const = default;
};

bool is_numeric_address(const std::string& host);
// Loopback addresses and Unix sockets.
bool is_local(const Endpoint& peer);
// The numeric addresses of a host. It may block for long: on the loop, use Network::resolve().
Result<std::vector<std::string>> resolve_now(const std::string& host);

// The address of this machine from which `host` would be reached. It sends nothing, but may block.
Result<std::string> local_address_towards(const std::string& host);

}  // namespace baton::io
