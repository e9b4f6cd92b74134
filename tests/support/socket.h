#pragma once

#include <string>
#include <utility>

#include "base/clock.h"
#include "support/files.h"

namespace baton::test {

// Where to connect: a port on 127.0.0.1, a numeric host and a port, or the path of a Unix socket.
struct Address {
  Address(int port) : host("127.0.0.1"), port(port) {}
  Address(std::string host, int port) : host(std::move(host)), port(port) {}
  static Address unix_socket(std::string path) { return {std::move(path), 0}; }

  std::string host;
  int port;
};

// A free TCP port that no other test, in this process or another, is given while this exists.
class Port {
 public:
  Port();

  int number() const { return number_; }

 private:
  Descriptor lock_;
  int number_ = 0;
};

// Throws Disconnected if nothing listens there.
Descriptor connect_to(const Address& address);
// Whether bytes or the end of the stream can be read within `timeout`.
bool readable(int fd, Micros timeout);
// Whether this machine has ::1.
bool has_ipv6_loopback();

// Listens on a free port of 127.0.0.1, for a test that plays a server.
class Listener {
 public:
  Listener();

  int port() const { return port_.number(); }
  int fd() const { return socket_.get(); }
  // Waits for the next connection.
  Descriptor accept() const;
  // While not listening, connections are refused and the port stays reserved.
  void set_listening(bool listening) const;

 private:
  Port port_;
  Descriptor socket_;
};

}  // namespace baton::test
