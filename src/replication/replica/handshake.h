#pragma once

#include <cstdint>
#include <deque>

#include "config/replication_settings.h"
#include "replication/wire.h"

namespace baton {

// How a node introduces itself to one that it means to follow: all of the exchange before PSYNC.
// The requests go in one write, so it takes one round trip. It touches no socket.
class Handshake {
 public:
  // Appends the requests to `out`.
  Handshake(const ReplicationSettings& settings, Buffer& out);

  // Consumes the answers that have arrived. Returns whether that was all of them.
  Result<bool> read(Buffer& input);

 private:
  enum class Step : uint8_t { kAuth, kPing, kOptional };

  std::deque<Step> awaited_;
};

}  // namespace baton
