#include "server/certificates.h"

namespace baton {

Result<> Certificates::load() {
  next_server_.reset();
  next_client_.reset();
  if (settings_.tls_port != 0) {
    auto server = io::TlsContext::for_server(settings_);
    if (!server) return server.failure();
    next_server_ = std::move(*server);
  }
  if (settings_.tls_replication) {
    auto client = io::TlsContext::for_client(settings_);
    if (!client) return client.failure();
    next_client_ = std::move(*client);
  }
  return {};
}

void Certificates::apply() {
  server_ = next_server_;
  network_.set_tls(next_client_);
}

}  // namespace baton
