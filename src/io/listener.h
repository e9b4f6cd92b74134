#pragma once

#include <functional>
#include <memory>
#include <string>

#include "base/result.h"
#include "io/descriptor.h"
#include "io/endpoint.h"
#include "io/loop.h"

namespace baton::io {

struct SocketAddress;

class Listener : Pinned {
 public:
  using Accept = std::function<void(Descriptor socket)>;

  // "*" and "::*" stand for all IPv4 and all IPv6 addresses. With `optional`, an address that the
  // machine does not have gives null instead of an error.
  static Result<std::unique_ptr<Listener>> tcp(Loop& loop, const Endpoint& endpoint, bool optional,
                                               int backlog, Accept accept);
  // `mode` is the socket file's permissions, or 0 to leave them to the umask.
  static Result<std::unique_ptr<Listener>> unix_socket(Loop& loop, const std::string& path,
                                                       unsigned mode, int backlog, Accept accept);

  Listener(Loop& loop, Descriptor socket, std::string path, Accept accept);
  ~Listener();

 private:
  void accept_some();
  void turn_away();

  Descriptor socket_;
  // Given up for a moment when descriptors run out, to accept a connection and close it.
  Descriptor spare_;
  std::string path_;
  Accept accept_;
  Task task_;
  DescriptorWatch watch_;
};

}  // namespace baton::io
