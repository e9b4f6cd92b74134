#include "io/listener.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <string_view>

#include "io/socket_address.h"

namespace baton::io {
namespace {

// Leaves errno set if it fails.
Descriptor listen_on(const SocketAddress& address, int backlog) {
  Descriptor socket(::socket(address.family(), SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!socket) return socket;
  const int on = 1;
  setsockopt(socket.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  if (address.family() == AF_INET6) {
    setsockopt(socket.get(), IPPROTO_IPV6, IPV6_V6ONLY, &on, sizeof on);
  }
  if (bind(socket.get(), address.get(), address.size) != 0 || listen(socket.get(), backlog) != 0) {
    return {};
  }
  return socket;
}

Descriptor open_spare() { return Descriptor(::open("/dev/null", O_RDONLY | O_CLOEXEC)); }

// The last few that the process may have are kept for data files, the log and links to other nodes.
// A new descriptor is always the lowest that is free, so its number tells how many are left.
rlim_t first_reserved_descriptor() {
  constexpr rlim_t kReserved = 32;
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  return limit.rlim_cur - std::min(kReserved, limit.rlim_cur / 2);
}

void refuse(const Descriptor& socket) {
  constexpr std::string_view kRefusal = "-ERR max number of clients reached\r\n";
  if (socket) send(socket.get(), kRefusal.data(), kRefusal.size(), 0);
}

}  // namespace

Result<std::unique_ptr<Listener>> Listener::tcp(Loop& loop, const Endpoint& endpoint, bool optional,
                                                int backlog, Accept accept) {
  std::string host = endpoint.host;
  if (host == "*") host = "0.0.0.0";
  if (host == "::*") host = "::";
  const auto hosts = resolve_now(host);
  if (!hosts) return hosts.failure();
  const auto address = SocketAddress::numeric({.host = hosts->front(), .port = endpoint.port});
  Descriptor socket = address ? listen_on(*address, backlog) : Descriptor();
  if (socket) return std::make_unique<Listener>(loop, std::move(socket), "", std::move(accept));
  if (optional && (errno == EADDRNOTAVAIL || errno == EAFNOSUPPORT)) return nullptr;
  return fail("cannot listen on {}: {}", endpoint.text(), error_text(errno));
}

Result<std::unique_ptr<Listener>> Listener::unix_socket(Loop& loop, const std::string& path,
                                                        unsigned mode, int backlog, Accept accept) {
  const auto address = SocketAddress::unix_path(path);
  if (!address) return fail("cannot listen on {}: the path is too long", path);
  // A socket left by a crash is in the way. Any other file is not ours to remove.
  struct stat status {};
  if (lstat(path.c_str(), &status) == 0 && S_ISSOCK(status.st_mode)) unlink(path.c_str());
  Descriptor socket = listen_on(*address, backlog);
  if (!socket || (mode != 0 && chmod(path.c_str(), mode) != 0)) {
    return fail("cannot listen on {}: {}", path, error_text(errno));
  }
  return std::make_unique<Listener>(loop, std::move(socket), path, std::move(accept));
}

Listener::Listener(Loop& loop, Descriptor socket, std::string path, Accept accept)
    : socket_(std::move(socket)),
      spare_(open_spare()),
      path_(std::move(path)),
      accept_(std::move(accept)),
      task_(loop, [this] { accept_some(); }),
      watch_(loop, socket_.get(), task_) {
  task_.set_urgent(true);
  watch_.want(true, false);
}

Listener::~Listener() {
  if (!path_.empty()) unlink(path_.c_str());
}

void Listener::accept_some() {
  constexpr int kMostATurn = 64;
  const rlim_t reserved = first_reserved_descriptor();
  for (int i = 0; i < kMostATurn; ++i) {
    Descriptor socket(accept4(socket_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!socket) {
      if (errno == EMFILE || errno == ENFILE) turn_away();
      return;
    }
    static_cast<rlim_t>(socket.get()) < reserved ? accept_(std::move(socket)) : refuse(socket);
  }
}

// Left in the queue, the connection would keep the loop spinning and its client waiting.
void Listener::turn_away() {
  spare_ = Descriptor();
  refuse(Descriptor(accept4(socket_.get(), nullptr, nullptr, SOCK_NONBLOCK)));
  spare_ = open_spare();
}

}  // namespace baton::io
