#include "io/blocking_socket.h"

#include <sys/time.h>

#include <cerrno>

#include "io/socket_address.h"
#include "io/tls/context.h"

namespace baton::io {
namespace {

std::string last_problem() {
  return errno == EAGAIN || errno == EINPROGRESS ? "timed out" : error_text(errno);
}

// On a socket that blocks, TLS is left waiting only by the timeout.
template <class T>
Result<T> unless_timed_out(Result<T> result, const TlsSession& tls) {
  if (result && *result == T{} && tls.waits_for() != TlsSession::Wait::kNothing) {
    return fail("timed out");
  }
  return result;
}

Result<Socket> open_to(const SocketAddress& address, const std::string& host, Micros timeout,
                       const TlsContext* tls) {
  Socket socket{Descriptor(::socket(address.family(), SOCK_STREAM | SOCK_CLOEXEC, 0))};
  const int number = socket.descriptor.get();
  const timeval limit{.tv_sec = timeout / kSecond, .tv_usec = timeout % kSecond};
  setsockopt(number, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
  setsockopt(number, SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
  if (connect(number, address.get(), address.size) != 0) return fail("{}", last_problem());
  if (tls == nullptr) return socket;
  socket.tls = tls->begin(socket.descriptor, host);
  const auto complete = unless_timed_out(socket.tls->shake_hands(), *socket.tls);
  if (!complete) return complete.failure();
  return socket;
}

Result<size_t> write_some(Socket& socket, std::string_view bytes) {
  if (socket.tls) return unless_timed_out(socket.tls->write(bytes), *socket.tls);
  const ssize_t count = send(socket.descriptor.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  if (count < 0 && errno != EINTR) return fail("{}", last_problem());
  return count < 0 ? 0 : static_cast<size_t>(count);
}

Result<size_t> read_some(Socket& socket, std::span<char> space) {
  if (socket.tls) return unless_timed_out(socket.tls->read_record(space), *socket.tls);
  ssize_t count = 0;
  do {
    count = recv(socket.descriptor.get(), space.data(), space.size(), 0);
  } while (count < 0 && errno == EINTR);
  if (count <= 0) return fail("{}", count == 0 ? "the connection was closed" : last_problem());
  return static_cast<size_t>(count);
}

}  // namespace

Result<BlockingSocket> BlockingSocket::connect(const Endpoint& endpoint, Micros timeout,
                                               const TlsContext* tls) {
  const auto hosts = resolve_now(endpoint.host);
  if (!hosts) return hosts.failure();
  std::string problem;
  for (const std::string& host : *hosts) {
    const auto address = SocketAddress::numeric({.host = host, .port = endpoint.port});
    if (!address) continue;
    auto socket = open_to(*address, endpoint.host, timeout, tls);
    if (socket) return BlockingSocket(std::move(*socket));
    problem = socket.message();
  }
  return fail("cannot connect to {}: {}", endpoint.text(), problem);
}

Result<> BlockingSocket::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const auto count = write_some(socket_, bytes);
    if (!count) return count.failure();
    bytes.remove_prefix(*count);
  }
  return {};
}

Result<> BlockingSocket::read(Buffer& into) {
  const auto count = read_some(socket_, into.reserve(4 * kKiB));
  if (!count) return count.failure();
  into.commit(*count);
  return {};
}

}  // namespace baton::io
