#include "io/tls/context.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <filesystem>

#include "base/check.h"
#include "base/text.h"
#include "io/endpoint.h"

namespace baton::io {
namespace {

auto cannot_use(std::string_view directive, std::string_view value) {
  return fail("cannot use {} '{}': {}", directive, value, take_tls_error());
}

// The options that turn off every protocol that is not named.
Result<uint64_t> options_for_protocols(std::string_view names) {
  struct Version {
    std::string_view name;
    uint64_t off;
  };
  constexpr auto kVersions = std::to_array<Version>({{"TLSv1", SSL_OP_NO_TLSv1},
                                                     {"TLSv1.1", SSL_OP_NO_TLSv1_1},
                                                     {"TLSv1.2", SSL_OP_NO_TLSv1_2},
                                                     {"TLSv1.3", SSL_OP_NO_TLSv1_3}});
  uint64_t options = SSL_OP_NO_SSL_MASK;
  for (const auto name : split(trim(names).empty() ? "TLSv1.2 TLSv1.3" : names, ' ')) {
    if (name.empty()) continue;
    const auto* version = std::ranges::find_if(
        kVersions, [&](const Version& known) { return same_word(known.name, name); });
    if (version == kVersions.end()) {
      return fail("'{}' is not one of TLSv1, TLSv1.1, TLSv1.2 and TLSv1.3", name);
    }
    options &= ~version->off;
  }
  return options;
}

Result<> choose_algorithms(SSL_CTX* context, const TlsSettings& settings) {
  const auto options = options_for_protocols(settings.tls_protocols);
  if (!options) return options.failure();
  SSL_CTX_set_options(context, *options);
  const std::string& ciphers = settings.tls_ciphers;
  if (!ciphers.empty() && SSL_CTX_set_cipher_list(context, ciphers.c_str()) != 1) {
    return cannot_use("tls-ciphers", ciphers);
  }
  const std::string& suites = settings.tls_ciphersuites;
  if (!suites.empty() && SSL_CTX_set_ciphersuites(context, suites.c_str()) != 1) {
    return cannot_use("tls-ciphersuites", suites);
  }
  return {};
}

struct Identity {
  // How its directives start.
  std::string_view prefix;
  std::string certificate;
  std::string key;
  std::string password;
};

Identity server_identity(const TlsSettings& settings) {
  return {"tls", settings.tls_cert_file, settings.tls_key_file, settings.tls_key_file_pass};
}

Result<> present(SSL_CTX* context, Identity identity) {
  if (identity.certificate.empty() || identity.key.empty()) {
    return fail("TLS needs both {0}-cert-file and {0}-key-file", identity.prefix);
  }
  // Given no password at all, OpenSSL would ask for one on the terminal.
  SSL_CTX_set_default_passwd_cb_userdata(context, identity.password.data());
  const auto unusable = [&](std::string_view what, const std::string& path) {
    return cannot_use(fmt::format("{}-{}-file", identity.prefix, what), path);
  };
  Result<> outcome;
  if (SSL_CTX_use_certificate_chain_file(context, identity.certificate.c_str()) != 1) {
    outcome = unusable("cert", identity.certificate);
  } else if (SSL_CTX_use_PrivateKey_file(context, identity.key.c_str(), SSL_FILETYPE_PEM) != 1 ||
             SSL_CTX_check_private_key(context) != 1) {
    outcome = unusable("key", identity.key);
  }
  SSL_CTX_set_default_passwd_cb_userdata(context, nullptr);
  return outcome;
}

Result<> verify_peers(SSL_CTX* context, const TlsSettings& settings, int mode) {
  const std::string& file = settings.tls_ca_cert_file;
  const std::string& directory = settings.tls_ca_cert_dir;
  if (file.empty() && directory.empty() && mode != SSL_VERIFY_NONE) {
    return fail("checking a peer's certificate needs tls-ca-cert-file or tls-ca-cert-dir");
  }
  if (!file.empty() && SSL_CTX_load_verify_file(context, file.c_str()) != 1) {
    return cannot_use("tls-ca-cert-file", file);
  }
  std::error_code ignored;
  if (!directory.empty() && (!std::filesystem::is_directory(directory, ignored) ||
                             SSL_CTX_load_verify_dir(context, directory.c_str()) != 1)) {
    return fail("cannot use tls-ca-cert-dir '{}': it is not a directory", directory);
  }
  SSL_CTX_set_verify(context, mode, nullptr);
  return {};
}

int verify_mode(ClientCertificates certificates) {
  if (certificates == ClientCertificates::kIgnored) return SSL_VERIFY_NONE;
  if (certificates == ClientCertificates::kOptional) return SSL_VERIFY_PEER;
  return SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT;
}

Result<> load_dh_parameters(SSL_CTX* context, const std::string& path) {
  if (path.empty()) {
    SSL_CTX_set_dh_auto(context, 1);
    return {};
  }
  const std::unique_ptr<BIO, decltype(&BIO_free)> file(BIO_new_file(path.c_str(), "r"), BIO_free);
  EVP_PKEY* parameters = file ? PEM_read_bio_Parameters(file.get(), nullptr) : nullptr;
  if (parameters != nullptr && SSL_CTX_set0_tmp_dh_pkey(context, parameters) == 1) return {};
  EVP_PKEY_free(parameters);
  return cannot_use("tls-dh-params-file", path);
}

void cache_sessions(SSL_CTX* context, const TlsSettings& settings) {
  // Without a name for the cache, a client that has a certificate cannot resume.
  constexpr std::array<unsigned char, 5> kName = {'b', 'a', 't', 'o', 'n'};
  SSL_CTX_set_session_id_context(context, kName.data(), kName.size());
  SSL_CTX_sess_set_cache_size(context, settings.tls_session_cache_size);
  SSL_CTX_set_timeout(context, settings.tls_session_cache_timeout);
  if (settings.tls_session_caching) return;
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_options(context, SSL_OP_NO_TICKET);
  SSL_CTX_set_num_tickets(context, 0);
}

}  // namespace

TlsContext::TlsContext(bool is_server, const TlsSettings& settings)
    : context_(SSL_CTX_new(is_server ? TLS_server_method() : TLS_client_method()), SSL_CTX_free),
      is_server_(is_server),
      handshake_timeout_(settings.tls_handshake_timeout * kSecond) {
  BATON_CHECK(context_);
  // OpenSSL writes without MSG_NOSIGNAL.
  BATON_CHECK(std::signal(SIGPIPE, SIG_IGN) != SIG_ERR);
  // RESP shows where each message ends, so a stream that is cut short deceives nobody.
  SSL_CTX_set_options(context_.get(), SSL_OP_NO_RENEGOTIATION | SSL_OP_IGNORE_UNEXPECTED_EOF);
  SSL_CTX_set_mode(context_.get(), SSL_MODE_ENABLE_PARTIAL_WRITE |
                                       SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER |
                                       SSL_MODE_RELEASE_BUFFERS);
  SSL_CTX_set_read_ahead(context_.get(), 1);
}

Result<TlsContext> TlsContext::for_server(const TlsSettings& settings) {
  TlsContext made(true, settings);
  SSL_CTX* context = made.context_.get();
  if (settings.tls_prefer_server_ciphers) {
    SSL_CTX_set_options(context, SSL_OP_CIPHER_SERVER_PREFERENCE);
  }
  cache_sessions(context, settings);
  Result<> outcome = choose_algorithms(context, settings);
  if (outcome) outcome = present(context, server_identity(settings));
  if (outcome) outcome = verify_peers(context, settings, verify_mode(settings.tls_auth_clients));
  if (outcome) outcome = load_dh_parameters(context, settings.tls_dh_params_file);
  ERR_clear_error();
  if (!outcome) return outcome.failure();
  return made;
}

Result<TlsContext> TlsContext::for_client(const TlsSettings& settings,
                                          const ClientOptions& options) {
  TlsContext made(false, settings);
  made.server_name_ = options.server_name;
  SSL_CTX* context = made.context_.get();
  Identity identity{"tls-client", settings.tls_client_cert_file, settings.tls_client_key_file,
                    settings.tls_client_key_file_pass};
  const auto is_given = [&] { return !identity.certificate.empty() || !identity.key.empty(); };
  if (!is_given()) identity = server_identity(settings);
  Result<> outcome = choose_algorithms(context, settings);
  if (outcome && is_given()) outcome = present(context, identity);
  if (outcome && !options.trusts_anyone) outcome = verify_peers(context, settings, SSL_VERIFY_PEER);
  ERR_clear_error();
  if (!outcome) return outcome.failure();
  return made;
}

std::unique_ptr<TlsSession> TlsContext::begin(const Descriptor& socket,
                                              const std::string& host) const {
  SSL* ssl = SSL_new(context_.get());
  BATON_CHECK(ssl != nullptr && SSL_set_fd(ssl, socket.get()) == 1);
  is_server_ ? SSL_set_accept_state(ssl) : SSL_set_connect_state(ssl);
  // A proxy may route by the name.
  if (std::string name = server_name_.empty() ? host : server_name_;
      !name.empty() && !is_numeric_address(name)) {
    SSL_ctrl(ssl, SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name, name.data());
    ERR_clear_error();
  }
  return std::make_unique<TlsSession>(ssl);
}

Result<> check_tls_protocols(const std::string& names) {
  const auto options = options_for_protocols(names);
  if (!options) return options.failure();
  return {};
}

}  // namespace baton::io
