#pragma once

#include <string_view>

#include "base/buffer.h"
#include "base/clock.h"
#include "base/result.h"
#include "io/descriptor.h"
#include "io/endpoint.h"

namespace baton::io {

// A connection whose calls wait, each for at most `timeout`. On the server's loop only MIGRATE may
// use it, which has to be atomic.
class BlockingSocket {
 public:
  static Result<BlockingSocket> connect(const Endpoint& endpoint, Micros timeout);

  Result<> write(std::string_view bytes);
  // Appends at least one byte.
  Result<> read(Buffer& into);

 private:
  explicit BlockingSocket(Descriptor socket) : socket_(std::move(socket)) {}

  Descriptor socket_;
};

}  // namespace baton::io
