#include "support/certificates.h"

#include <fmt/core.h>

#include "base/text.h"
#include "support/failure.h"
#include "support/process.h"

namespace baton::test {

Words Certificate::directives(int port) const {
  return {fmt::format("tls-port {}", port), "tls-cert-file " + quote(file),
          "tls-key-file " + quote(key_file), "tls-key-file-pass " + quote(password),
          "tls-ca-cert-file " + quote(authority_file)};
}

Words Certificate::client_options(int port) const {
  return words("-p", port, "--tls", "--cacert", authority_file, "--cert", file, "--key", key_file);
}

Authority::Authority() { own_ = make("authority", "", {}); }

Certificate Authority::issue(std::string_view name, std::string_view password) const {
  return make(name, password,
              words("-CA", own_.file, "-CAkey", own_.key_file, "-addext",
                    "basicConstraints=CA:FALSE", "-addext", "subjectAltName=IP:127.0.0.1"));
}

Certificate Authority::make(std::string_view name, std::string_view password,
                            const Words& options) const {
  Certificate made{.file = dir_ / fmt::format("{}.crt", name),
                   .key_file = dir_ / fmt::format("{}.key", name),
                   .password = std::string(password),
                   .authority_file = own_.file};
  const Words protection =
      password.empty() ? words("-noenc") : words("-passout", fmt::format("pass:{}", password));
  const Finished finished =
      run(words("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
                "-days", 2, "-subj", fmt::format("/CN={}", name), "-out", made.file, "-keyout",
                made.key_file, protection, options));
  if (finished.status != 0) throw Failure("openssl made no certificate: " + finished.output);
  return made;
}

}  // namespace baton::test
