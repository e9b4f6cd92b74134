#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "base/clock.h"
#include "io/descriptor.h"
#include "io/tls/session.h"
#include "io/tls/settings.h"

struct ssl_ctx_st;

namespace baton::io {

// Certificates and choices for one side of TLS, as they were when it was made. Copies are cheap,
// and sessions do not depend on it.
class TlsContext {
 public:
  struct ClientOptions {
    // What to tell the server that it is called, if not the host that is dialled.
    std::string server_name;
    bool trusts_anyone = false;
  };

  // Errors name the directive at fault, and never quote a password.
  static Result<TlsContext> for_server(const TlsSettings& settings);
  // It accepts any server whose certificate the configured authorities have signed, whatever name
  // that has. It needs no certificate of its own.
  static Result<TlsContext> for_client(const TlsSettings& settings) {
    return for_client(settings, {});
  }
  static Result<TlsContext> for_client(const TlsSettings& settings, const ClientOptions& options);

  // A client gives the host that it dialled.
  std::unique_ptr<TlsSession> begin(const Descriptor& socket, const std::string& host = "") const;
  Micros handshake_timeout() const { return handshake_timeout_; }

 private:
  TlsContext(bool is_server, const TlsSettings& settings);

  std::shared_ptr<ssl_ctx_st> context_;
  bool is_server_;
  Micros handshake_timeout_;
  std::string server_name_;
};

// For the value of tls-protocols.
Result<> check_tls_protocols(const std::string& names);

}  // namespace baton::io
