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

Connection::Connection(Loop& loop, Socket socket, Traffic& traffic)
    : socket_(std::move(socket.descriptor)),
      tls_(std::move(socket.tls)),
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

void Connection::hasten_flush() {
  if (!is_flush_due()) return;
  flush_task_.cancel();
  on_flush_due();
}

bool Connection::flush() {
  const uint64_t released = hold_ - std::min(hold_, sent_);
  if (!output_.empty() && released > 0) {
    output_.consume(write_some(output_.view().substr(0, released)));
  }
  return output_.empty();
}

size_t Connection::send(std::string_view bytes) {
  if (!flush()) return 0;
  const size_t written = write_some(bytes);
  if (!tls_ || tls_->committed() == 0 || !is_open()) return written;
  // These have to go out next, whether or not the caller would offer them again.
  output_.append(bytes.substr(written, tls_->committed()));
  return written + output_.size();
}

void Connection::end_output() {
  if (tls_) tls_->end_output();
  shutdown(socket_.get(), SHUT_WR);
}

void Connection::close() {
  watch_.reset();
  tls_.reset();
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
  auto ready = watch_->take_ready();
  if (tls_) {
    ready.write |= ready.read && std::exchange(write_needs_input_, false);
    ready.read |= ready.write && std::exchange(read_needs_room_, false);
    ready.read |= reading_ && tls_->has_unread();
  }
  if (ready.write) {
    socket_full_ = false;
    flush_soon();
  }
  const bool arrived = ready.read && is_open() && read_some();
  if (is_open() && (std::exchange(woken_, false) || arrived)) handler_->on_input();
  input_.shrink();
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
  output_.shrink();
  update_watch();
}

bool Connection::read_some() {
  std::span<char> space = input_.reserve(read_size_);
  space = space.first(std::min(space.size(), kMostAtOnce));
  const size_t count = tls_ ? read_tls(space) : read_plain(space);
  if (count == 0) return false;
  input_.commit(count);
  traffic_->bytes_in += count;
  ++traffic_->reads;
  return true;
}

size_t Connection::write_some(std::string_view bytes) {
  if (socket_full_ || !is_open()) return 0;
  const std::string_view part = bytes.substr(0, kMostAtOnce);
  const size_t written = tls_ ? write_tls(part) : write_plain(part);
  sent_ += written;
  traffic_->bytes_out += written;
  ++traffic_->writes;
  socket_full_ = written < bytes.size();
  if (socket_full_) update_watch();
  return written;
}

size_t Connection::read_plain(std::span<char> space) {
  const ssize_t count = recv(socket_.get(), space.data(), space.size(), 0);
  if (count == 0) fail("the connection was closed");
  if (count < 0 && !would_block()) fail(error_text(errno));
  return static_cast<size_t>(std::max<ssize_t>(count, 0));
}

size_t Connection::write_plain(std::string_view bytes) {
  const ssize_t count = ::send(socket_.get(), bytes.data(), bytes.size(), 0);
  if (count < 0 && !would_block()) fail(error_text(errno));
  return static_cast<size_t>(std::max<ssize_t>(count, 0));
}

size_t Connection::read_tls(std::span<char> space) {
  const auto count = tls_->read(space);
  if (!count) fail(count.message());
  read_needs_room_ = tls_->waits_for() == TlsSession::Wait::kRoom;
  return count.value_or(0);
}

size_t Connection::write_tls(std::string_view bytes) {
  const auto count = tls_->write(bytes);
  if (!count) fail(count.message());
  write_needs_input_ = tls_->waits_for() == TlsSession::Wait::kInput;
  return count.value_or(0);
}

void Connection::update_watch() {
  if (!watch_) return;
  if (!tls_) return watch_->want(reading_, socket_full_);
  watch_->want((reading_ && !read_needs_room_) || write_needs_input_,
               (socket_full_ && !write_needs_input_) || read_needs_room_);
  if (reading_ && tls_->has_unread()) ready_task_.schedule();
}

}  // namespace baton::io
