#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/buffer.h"
#include "base/result.h"
#include "io/endpoint.h"
#include "io/loop.h"
#include "io/socket.h"

namespace baton::io {

struct Traffic {
  uint64_t bytes_in = 0;
  uint64_t bytes_out = 0;
  uint64_t reads = 0;
  uint64_t writes = 0;
};

// A socket, plain or TLS, with a buffer for each direction. An idle one holds no buffer memory. The
// handler bounds both buffers, and is called only from the connection's own tasks.
class Connection : Pinned {
 public:
  class Handler {
   public:
    virtual ~Handler() = default;

    // Bytes have been added to input(), or wake() was called.
    virtual void on_input() = 0;
    virtual void before_flush() {}
    // Output has been written, as far as the socket would take it.
    virtual void after_flush() {}
    // The last call. Destroy the connection through Loop::retire().
    virtual void on_close(const Error& why) = 0;
  };

  Connection(Loop& loop, Socket socket, Traffic& traffic);

  void set_handler(Handler& handler) { handler_ = &handler; }
  void set_urgent(bool urgent);
  void set_read_size(size_t bytes) { read_size_ = bytes; }
  void set_keepalive(int seconds);
  void count_in(Traffic& traffic) { traffic_ = &traffic; }

  int descriptor() const { return socket_.get(); }
  Endpoint peer() const;
  Endpoint local() const;
  bool is_open() const { return watch_.has_value() && !failure_; }

  Buffer& input() { return input_; }
  // While it is off, the sender is slowed down, and its closing may go unnoticed.
  void set_reading(bool reading);
  // Has on_input() called, whether or not more arrives.
  void wake();

  Buffer& output() { return output_; }
  // Writes output() at the end of the turn.
  void flush_soon() { flush_task_.schedule(); }
  bool is_flush_due() const { return flush_task_.is_scheduled(); }
  // Does now what flush_soon() has left for the end of the turn, with its calls of the handler.
  void hasten_flush();
  // Writes output() now. Returns whether all of it has gone.
  bool flush();
  // Writes bytes that live elsewhere, after output(). Returns how many it took, of which TLS may
  // have moved the last to output(). If that is not all, after_flush() comes when it will take
  // more.
  size_t send(std::string_view bytes);

  // Places in the outgoing stream, counted from its start.
  uint64_t sent() const { return sent_; }
  uint64_t queued() const { return sent_ + output_.size(); }
  // Nothing from `place` on is written until the hold moves. It cannot take back what a flush has
  // already tried to write.
  static constexpr uint64_t kNoHold = UINT64_MAX;
  void hold_from(uint64_t place) { hold_ = place; }

  // Tells the peer that nothing more will come.
  void end_output();
  // Closes at once, and the handler hears no more. The buffers stay as they are.
  void close();
  // Closes soon, with a call of on_close().
  void fail(std::string why);

 private:
  void on_ready();
  void on_flush_due();
  bool read_some();
  size_t write_some(std::string_view bytes);
  size_t read_plain(std::span<char> space);
  size_t write_plain(std::string_view bytes);
  size_t read_tls(std::span<char> space);
  size_t write_tls(std::string_view bytes);
  void update_watch();

  Descriptor socket_;
  std::unique_ptr<TlsSession> tls_;
  Traffic* traffic_;
  Handler* handler_ = nullptr;
  Task ready_task_;
  Task flush_task_;
  std::optional<DescriptorWatch> watch_;
  Buffer input_;
  Buffer output_;
  size_t read_size_ = 8 * kKiB;
  uint64_t sent_ = 0;
  uint64_t hold_ = kNoHold;
  std::optional<Error> failure_;
  bool reading_ = true;
  bool woken_ = false;
  bool socket_full_ = false;
  // TLS has messages of its own, so either direction may have to wait for the other.
  bool read_needs_room_ = false;
  bool write_needs_input_ = false;
};

}  // namespace baton::io
