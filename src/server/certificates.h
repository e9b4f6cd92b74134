#pragma once

#include <optional>

#include "config/settings.h"
#include "io/network.h"

namespace baton {

// Turns the tls-* settings into what new connections use, in two steps so that a change is made
// whole or not at all. Open connections keep what they began with.
class Certificates : Pinned {
 public:
  Certificates(const Settings& settings, io::Network& network)
      : settings_(settings), network_(network) {}

  // Reads the files anew, and changes nothing that is in use.
  Result<> load();
  // Puts what was last loaded to use.
  void apply();

  // Only if `tls-port` is set.
  const io::TlsContext& for_server() const { return *server_; }

 private:
  const Settings& settings_;
  io::Network& network_;
  std::optional<io::TlsContext> server_;
  std::optional<io::TlsContext> next_server_;
  std::optional<io::TlsContext> next_client_;
};

}  // namespace baton
