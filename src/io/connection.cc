#include "io/connection.h"

#include <netinet/in.h>
#include <netinet/tcp.h>

#include <algorithm>
#include <cerrno>

#include "io/socket_address.h"

namespace baton::io {
namespace {

// The most that one system call moves, so that one connection cannot take a whole turn.
constexpr size_t kMostAtOnce = kMiB;

// A Unix socket refuses TCP's options, which does no harm.
void set_option(const Descriptor& socket, int level, int name, int value) {
  setsockopt(socket.get(), level, name, &value, sizeof value);
}

bool would_block() { return errno == EAGAIN || errno == EINTR; }

}  // namespace

Connection::Connection(Loop& loop, Descriptor socket, Traffic& traffic)
    : socket_(std::move(socket)),
      traffic_(&traffic),
      ready_task_(loop, [this] { on_ready(); }),
      flush_task_(
          loop, [this] { on_flush_due(); }, Task::Phase::kEndOfTurn) {
  set_option(socket_, IPPROTO_TCP, TCP_NODELAY, 1);
  watch_.emplace(loop, socket_.get(), ready_task_);
  update_watch();
}

void Connection::set_urgent(bool urgent) {
  ready_task_.set_urgent(urgent);
  flush_task_.set_urgent(urgent);
}

void Connection::set_keepalive(int seconds) {
  if (seconds == 0) return;
  set_option(socket_, SOL_SOCKET, SO_KEEPALIVE, 1);
  set_option(socket_, IPPROTO_TCP, TCP_KEEPIDLE, seconds);
  set_option(socket_, IPPROTO_TCP, TCP_KEEPINTVL, std::max(seconds / 3, 1));
  set_option(socket_, IPPROTO_TCP, TCP_KEEPCNT, 3);
}

Endpoint Connection::peer() const {
  SocketAddress address;
  if (getpeername(socket_.get(), address.get(), &address.size) != 0) return {"?", UINT16_MAX};
  return address.family() == AF_UNIX ? local() : address.endpoint();
}

Endpoint Connection::local() const {
  SocketAddress address;
  if (getsockname(socket_.get(), address.get(), &address.size) != 0) return {"?", UINT16_MAX};
  return address.endpoint();
}

void Connection::set_reading(bool reading) {
  reading_ = reading;
  update_watch();
}

void Connection::wake() {
  woken_ = true;
  ready_task_.schedule();
}

bool Connection::flush() {
  const uint64_t released = hold_ - std::min(hold_, sent_);
  if (!output_.empty() && released > 0) {
    output_.consume(write_some(output_.view().substr(0, released)));
  }
  return output_.empty();
}

size_t Connection::send(std::string_view bytes) { return flush() ? write_some(bytes) : 0; }

void Connection::end_output() { shutdown(socket_.get(), SHUT_WR); }

void Connection::close() {
  watch_.reset();
  socket_ = Descriptor();
  ready_task_.cancel();
  flush_task_.cancel();
}

void Connection::fail(std::string why) {
  if (!is_open()) return;
  failure_ = Error{std::move(why)};
  ready_task_.schedule();
}

void Connection::on_ready() {
  if (!watch_) return;
  const auto ready = watch_->take_ready();
  if (ready.write) {
    socket_full_ = false;
    flush_soon();
  }
  const bool arrived = ready.read && is_open() && read_some();
  if (is_open() && (std::exchange(woken_, false) || arrived)) handler_->on_input();
  input_.release_if_empty();
  if (watch_ && failure_) {
    close();
    handler_->on_close(*failure_);
  } else if (!ready.write) {
    update_watch();
  }
}

void Connection::on_flush_due() {
  if (is_open()) handler_->before_flush();
  if (is_open()) flush();
  if (is_open()) handler_->after_flush();
  output_.release_if_empty();
  update_watch();
}

bool Connection::read_some() {
  const std::span<char> space = input_.reserve(read_size_);
  const ssize_t count = recv(socket_.get(), space.data(), std::min(space.size(), kMostAtOnce), 0);
  if (count <= 0) {
    if (count == 0) fail("the connection was closed");
    if (count < 0 && !would_block()) fail(error_text(errno));
    return false;
  }
  input_.commit(static_cast<size_t>(count));
  traffic_->bytes_in += static_cast<size_t>(count);
  ++traffic_->reads;
  return true;
}

size_t Connection::write_some(std::string_view bytes) {
  if (socket_full_ || !is_open()) return 0;
  const ssize_t count = ::send(socket_.get(), bytes.data(), std::min(bytes.size(), kMostAtOnce), 0);
  if (count < 0 && !would_block()) fail(error_text(errno));
  const auto written = static_cast<size_t>(std::max<ssize_t>(count, 0));
  sent_ += written;
  traffic_->bytes_out += written;
  ++traffic_->writes;
  socket_full_ = written < bytes.size();
  if (socket_full_) update_watch();
  return written;
}

void Connection::update_watch() {
  if (watch_) watch_->want(reading_, socket_full_);
}

}  // namespace baton::io
