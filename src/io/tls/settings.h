#pragma once

#include <cstdint>
#include <string>

namespace baton::io {

enum class ClientCertificates : uint8_t { kIgnored, kRequired, kOptional };

// Each member is the directive of the same name. Empty text leaves the choice to OpenSSL.
struct TlsSettings {
  std::string tls_cert_file;
  std::string tls_key_file;
  std::string tls_key_file_pass;
  // For outgoing connections. Without them, those present the certificate above.
  std::string tls_client_cert_file;
  std::string tls_client_key_file;
  std::string tls_client_key_file_pass;
  std::string tls_ca_cert_file;
  std::string tls_ca_cert_dir;
  ClientCertificates tls_auth_clients = ClientCertificates::kRequired;
  std::string tls_protocols;
  std::string tls_ciphers;
  std::string tls_ciphersuites;
  bool tls_prefer_server_ciphers = false;
  std::string tls_dh_params_file;
  bool tls_session_caching = true;
  int64_t tls_session_cache_size = 20480;
  int64_t tls_session_cache_timeout = 300;
  int64_t tls_handshake_timeout = 10;
};

}  // namespace baton::io
