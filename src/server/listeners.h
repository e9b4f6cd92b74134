#pragma once

#include <memory>
#include <vector>

#include "config/settings.h"
#include "io/listener.h"
#include "io/tls/greeter.h"
#include "server/certificates.h"

namespace baton {

// The sockets that the settings ask the server to listen on.
class Listeners : Pinned {
 public:
  using Admit = io::TlsGreeter::Admit;

  Listeners(io::Loop& loop, const Settings& settings, const Certificates& certificates,
            Admit admit);

  Result<> open();
  // After `port`, `tls-port` or `bind` has changed.
  Result<> reopen_tcp();
  void close();

 private:
  // What tcp_ listens on.
  struct Places {
    bool operator==(const Places&) const = default;

    std::vector<std::string> addresses;
    uint16_t port = 0;
    uint16_t tls_port = 0;
  };

  Result<> listen(uint16_t port, const io::Listener::Accept& accept);

  io::Loop& loop_;
  const Settings& settings_;
  io::TlsGreeter greeter_;
  io::Listener::Accept accept_;
  io::Listener::Accept accept_tls_;
  Places places_;
  std::vector<std::unique_ptr<io::Listener>> tcp_;
  std::unique_ptr<io::Listener> unix_;
};

}  // namespace baton
