#include "support/socket.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <cerrno>
#include <random>

#include "base/result.h"
#include "support/failure.h"
#include "support/wait.h"

namespace baton::test {
namespace {

// An Address in the kernel's form.
class SocketAddress {
 public:
  explicit SocketAddress(const Address& address) {
    const uint16_t port = htons(static_cast<uint16_t>(address.port));
    if (::inet_pton(AF_INET, address.host.c_str(), &as_.ipv4.sin_addr) == 1) {
      as_.ipv4.sin_family = AF_INET;
      as_.ipv4.sin_port = port;
    } else if (::inet_pton(AF_INET6, address.host.c_str(), &as_.ipv6.sin6_addr) == 1) {
      as_.ipv6.sin6_family = AF_INET6;
      as_.ipv6.sin6_port = port;
    } else {
      as_.local.sun_family = AF_UNIX;
      address.host.copy(as_.local.sun_path, sizeof as_.local.sun_path - 1);
    }
  }

  Descriptor open() const {
    return Descriptor(::socket(as_.any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
  }
  bool bind(const Descriptor& socket) const {
    return ::bind(socket.get(), &as_.any, sizeof as_.local) == 0;
  }
  bool connect(const Descriptor& socket) const {
    return ::connect(socket.get(), &as_.any, sizeof as_.local) == 0;
  }

 private:
  union {
    sockaddr_un local;
    sockaddr any;
    sockaddr_in ipv4;
    sockaddr_in6 ipv6;
  } as_{};
};

void enable(const Descriptor& socket, int level, int option) {
  const int on = 1;
  ::setsockopt(socket.get(), level, option, &on, sizeof on);
}

bool can_bind(const Address& address) {
  const SocketAddress where(address);
  return where.bind(where.open());
}

}  // namespace

// The ports are below Linux's ephemeral range, so an outgoing connection never takes one. The lock
// is a name in the abstract socket namespace, which the kernel frees however its owner ends.
Port::Port() {
  std::random_device random;
  for (int attempt = 0; attempt < 1000; ++attempt) {
    number_ = std::uniform_int_distribution(20'000, 25'999)(random);
    const SocketAddress name(Address::unix_socket('\0' + fmt::format("baton-port-{}", number_)));
    lock_ = name.open();
    if (name.bind(lock_) && can_bind(number_)) return;
  }
  throw Failure("no port is free");
}

Descriptor connect_to(const Address& address) {
  const SocketAddress where(address);
  Descriptor socket = where.open();
  const timeval timeout{.tv_sec = kPatience / kSecond, .tv_usec = 0};
  ::setsockopt(socket.get(), SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
  if (!where.connect(socket)) {
    throw Disconnected(
        fmt::format("cannot connect to {}:{}: {}", address.host, address.port, error_text(errno)));
  }
  enable(socket, IPPROTO_TCP, TCP_NODELAY);
  return socket;
}

bool readable(int fd, Micros timeout) {
  pollfd watch{.fd = fd, .events = POLLIN, .revents = 0};
  return ::poll(&watch, 1, static_cast<int>(timeout / kMillisecond)) > 0;
}

bool has_ipv6_loopback() { return can_bind({"::1", 0}); }

Listener::Listener() {
  const SocketAddress where(port());
  socket_ = where.open();
  enable(socket_, SOL_SOCKET, SO_REUSEADDR);
  enable(socket_, IPPROTO_TCP, TCP_NODELAY);
  require_system(where.bind(socket_), "bind a port");
  set_listening(true);
}

Descriptor Listener::accept() const {
  if (!readable(fd(), kPatience)) throw Failure("timed out waiting for a connection");
  Descriptor socket(::accept4(fd(), nullptr, nullptr, SOCK_CLOEXEC));
  require_system(socket.get() >= 0, "accept a connection");
  return socket;
}

void Listener::set_listening(bool listening) const {
  const int result = listening ? ::listen(fd(), SOMAXCONN) : ::shutdown(fd(), SHUT_RDWR);
  require_system(result == 0, "start or stop listening");
}

}  // namespace baton::test
