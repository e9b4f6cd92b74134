#pragma once

#include <string>
#include <string_view>

#include "support/files.h"
#include "support/words.h"

namespace baton::test {

struct Certificate {
  // Paths, and the key's password if it has one.
  std::string file;
  std::string key_file;
  std::string password;
  // The certificate of the authority that signed it.
  std::string authority_file;

  // For a server that speaks TLS on `port`, presents this and trusts its authority.
  Words directives(int port) const;
  // The same for redis-cli or redis-benchmark, to reach such a server.
  Words client_options(int port) const;
};

// A certificate authority that is made for one test, with the openssl program.
class Authority {
 public:
  Authority();

  const std::string& file() const { return own_.file; }
  // It serves both clients and servers. Issuing a name again replaces its files.
  Certificate issue(std::string_view name, std::string_view password = "") const;

 private:
  Certificate make(std::string_view name, std::string_view password, const Words& options) const;

  TempDir dir_;
  Certificate own_;
};

}  // namespace baton::test
