#include "io/blocking_socket.h"

#include <sys/time.h>

#include <cerrno>

#include "io/socket_address.h"

namespace baton::io {
namespace {

std::string last_problem() {
  return errno == EAGAIN || errno == EINPROGRESS ? "timed out" : error_text(errno);
}

}  // namespace

Result<BlockingSocket> BlockingSocket::connect(const Endpoint& endpoint, Micros timeout) {
  const auto hosts = resolve_now(endpoint.host);
  if (!hosts) return hosts.failure();
  const timeval limit{.tv_sec = timeout / kSecond, .tv_usec = timeout % kSecond};
  std::string problem;
  for (const std::string& host : *hosts) {
    const auto address = SocketAddress::numeric({.host = host, .port = endpoint.port});
    if (!address) continue;
    Descriptor socket(::socket(address->family(), SOCK_STREAM | SOCK_CLOEXEC, 0));
    setsockopt(socket.get(), SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
    setsockopt(socket.get(), SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
    if (::connect(socket.get(), address->get(), address->size) == 0) {
      return BlockingSocket(std::move(socket));
    }
    problem = last_problem();
  }
  return fail("cannot connect to {}: {}", endpoint.text(), problem);
}

Result<> BlockingSocket::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (count < 0 && errno != EINTR) return fail("{}", last_problem());
    if (count > 0) bytes.remove_prefix(static_cast<size_t>(count));
  }
  return {};
}

Result<> BlockingSocket::read(Buffer& into) {
  const std::span<char> space = into.reserve(4 * kKiB);
  ssize_t count = 0;
  do {
    count = recv(socket_.get(), space.data(), space.size(), 0);
  } while (count < 0 && errno == EINTR);
  if (count <= 0) return fail("{}", count == 0 ? "the connection was closed" : last_problem());
  into.commit(static_cast<size_t>(count));
  return {};
}

}  // namespace baton::io
