#pragma once

#include <string_view>

#include "base/buffer.h"
#include "base/clock.h"
#include "base/result.h"
#include "io/endpoint.h"
#include "io/socket.h"

namespace baton::io {

class TlsContext;

// A connection whose calls wait, each for at most `timeout`. On the server's loop only MIGRATE may
// use it, which has to be atomic.
class BlockingSocket {
 public:
  // With a client's context, it speaks TLS.
  static Result<BlockingSocket> connect(const Endpoint& endpoint, Micros timeout,
                                        const TlsContext* tls = nullptr);

  Result<> write(std::string_view bytes);
  // Appends at least one byte.
  Result<> read(Buffer& into);

 private:
  explicit BlockingSocket(Socket socket) : socket_(std::move(socket)) {}

  Socket socket_;
};

}  // namespace baton::io
