#pragma once

#include "support/certificates.h"
#include "support/test.h"

namespace baton::test {

// A server that also listens for TLS. Commands that are run on it directly use its plain port.
class TlsServer : private Port, public Server {
 public:
  TlsServer(Program program, const Certificate& certificate, const Words& directives = {})
      : Server(program, words(certificate.directives(number()), directives)) {}

  int tls_port() const { return number(); }
  // What redis-cli prints, when it presents `certificate`.
  std::string tls_cli(const Certificate& certificate, const auto&... parts) const {
    return cli(certificate.client_options(tls_port()), parts...);
  }
};

}  // namespace baton::test
