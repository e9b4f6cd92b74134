#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "support/files.h"
#include "support/response.h"
#include "support/socket.h"
#include "support/words.h"

struct redisReader;  // NOLINT(readability-identifier-naming): hiredis names it.

namespace baton::test {

// Anything that commands can be run on: c("SET", "k", 1).
class Caller {
 public:
  virtual ~Caller() = default;

  virtual Response call(const Words& command) = 0;
  Response operator()(const auto&... parts) { return call(words(parts...)); }
  // For setting up: throws a Failure if the answer is an error.
  Response must(const auto&... parts) { return call_or_throw(words(parts...)); }

  // A field of INFO, from any section. Throws a Failure if there is none.
  std::string info(std::string_view field);
  int64_t info_number(std::string_view field);
  // The value of a setting.
  std::string config(std::string_view name);

 private:
  Response call_or_throw(const Words& command);
};

// One connection. Reading throws Disconnected if it has ended, and Failure after kPatience.
class Connection : public Caller {
 public:
  explicit Connection(const Address& address) : socket_(connect_to(address)) {}
  explicit Connection(Descriptor socket) : socket_(std::move(socket)) {}

  Response call(const Words& command) override;

  // Sends without waiting for the answer.
  void send(const auto&... parts) { write(to_resp(words(parts...))); }
  // Holds a command back until the next write or receive, so that a pipeline goes in one piece.
  void queue(const auto&... parts) { queued_ += to_resp(words(parts...)); }
  void write(std::string_view bytes);
  virtual Response receive() = 0;

  // Whether nothing at all is waiting to be read. To show that a command is held, first wait for a
  // sign that the server has seen it, such as blocked_clients.
  bool silent() const;
  // Waits for the other end to close. False if it sends anything more instead.
  bool closed();
  void close() { socket_ = Descriptor(); }
  int fd() const { return socket_.get(); }

 protected:
  // Waits for some bytes.
  std::string read_some();
  virtual bool has_unread() const = 0;

 private:
  Descriptor socket_;
  std::string queued_;
};

// Reads replies with hiredis, as applications do. RESP2 only.
class Client final : public Connection {
 public:
  explicit Client(const Address& address);

  Response receive() override;

 private:
  bool has_unread() const override;

  std::unique_ptr<redisReader, void (*)(redisReader*)> reader_;
};

// Reads RESP2, RESP3 or plain bytes. On a socket from Listener::accept() it plays a server, and
// receive() gives the requests.
class RawClient final : public Connection {
 public:
  using Connection::Connection;

  Response receive() override;
  std::string read(size_t size);
  // Without its line break, which may be a bare \n.
  std::string read_line();
  std::string read_until_closed();

 private:
  bool has_unread() const override { return position_ < input_.size(); }
  void fill();

  std::string input_;
  size_t position_ = 0;
};

}  // namespace baton::test
