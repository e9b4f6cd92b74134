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
  // Appends the requests to `out`. `ticket` is empty outside a group.
  Handshake(const ReplicationSettings& settings, std::string_view ticket, Buffer& out);

  // Consumes the answers that have arrived. Returns whether that was all of them.
  Result<bool> read(Buffer& input);

 private:
  enum class Step : uint8_t { kAuth, kPing, kTicket, kOptional };

  std::deque<Step> awaited_;
};

// Appends the AUTH that masteruser and masterauth call for. Returns whether there is one.
bool write_login(const ReplicationSettings& settings, Buffer& out);

}  // namespace baton
