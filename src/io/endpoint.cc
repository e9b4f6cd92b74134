#include "io/endpoint.h"

#include <netdb.h>
#include <sys/un.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>

#include "base/bytes.h"
#include "base/numbers.h"
#include "io/descriptor.h"
#include "io/socket_address.h"

namespace baton::io {
namespace {

Result<std::vector<SocketAddress>> look_up(const Endpoint& endpoint, int flags) {
  if (endpoint.host.find('\0') != std::string::npos) return fail("the name has a zero byte in it");
  const addrinfo hints{.ai_flags = flags | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* first = nullptr;
  const int status =
      getaddrinfo(endpoint.host.c_str(), std::to_string(endpoint.port).c_str(), &hints, &first);
  if (status != 0) return fail("{}", gai_strerror(status));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(first, freeaddrinfo);
  std::vector<SocketAddress> addresses;
  for (const addrinfo* found = first; found != nullptr; found = found->ai_next) {
    SocketAddress& address = addresses.emplace_back();
    address.size = found->ai_addrlen;
    std::memcpy(&address.storage, found->ai_addr, address.size);
  }
  return addresses;
}

}  // namespace

std::string Endpoint::text() const {
  if (host.find(':') != std::string::npos) return fmt::format("[{}]:{}", host, port);
  return fmt::format("{}:{}", host, port);
}

bool is_numeric_address(const std::string& host) {
  return SocketAddress::numeric({.host = host}).has_value();
}

bool is_local(const Endpoint& peer) {
  return peer.port == 0 || peer.host.starts_with("127.") || peer.host == "::1";
}

Result<std::vector<std::string>> resolve_now(const std::string& host) {
  const auto addresses = look_up({.host = host}, 0);
  if (!addresses) return fail("cannot resolve '{}': {}", host, addresses.message());
  std::vector<std::string> hosts;
  for (const SocketAddress& address : *addresses) hosts.push_back(address.endpoint().host);
  return hosts;
}

// Connecting a datagram socket only chooses the route.
Result<std::string> local_address_towards(const std::string& host) {
  auto addresses = look_up({.host = host, .port = 1}, 0);
  if (!addresses) return addresses.failure();
  const auto ipv4 = std::ranges::find(*addresses, AF_INET, &SocketAddress::family);
  const SocketAddress& remote = ipv4 == addresses->end() ? addresses->front() : *ipv4;
  const Descriptor probe(socket(remote.family(), SOCK_DGRAM | SOCK_CLOEXEC, 0));
  SocketAddress local;
  if (!probe || connect(probe.get(), remote.get(), remote.size) != 0 ||
      getsockname(probe.get(), local.get(), &local.size) != 0) {
    return fail("no route to '{}'", host);
  }
  return local.endpoint().host;
}

std::optional<SocketAddress> SocketAddress::numeric(const Endpoint& endpoint) {
  const auto addresses = look_up(endpoint, AI_NUMERICHOST);
  if (!addresses) return std::nullopt;
  return addresses->front();
}

std::optional<SocketAddress> SocketAddress::unix_path(const std::string& path) {
  sockaddr_un native{.sun_family = AF_UNIX};
  if (path.size() >= sizeof native.sun_path) return std::nullopt;
  copy_bytes(native.sun_path, path);
  SocketAddress address{.size = sizeof native};
  store(&address.storage, native);
  return address;
}

Endpoint SocketAddress::endpoint() const {
  if (family() == AF_UNIX) return {.host = load<sockaddr_un>(&storage).sun_path};
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> port{};
  getnameinfo(get(), size, host.data(), host.size(), port.data(), port.size(),
              NI_NUMERICHOST | NI_NUMERICSERV);
  return {.host = host.data(), .port = static_cast<uint16_t>(parse_uint(port.data()).value_or(0))};
}

}  // namespace baton::io
