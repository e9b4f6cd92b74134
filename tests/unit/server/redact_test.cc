#include "server/acl/redact.h"

#include <doctest/doctest.h>

#include "base/text.h"

namespace baton {
namespace {

// With each hidden word as "?".
std::string shown(std::string_view name, std::string_view line) {
  std::vector<std::string> words;
  for (const auto word : redact(Command{{.name = name}}, split(line, ' '))) {
    words.emplace_back(word == "(redacted)" ? "?" : word);
  }
  return join(words, " ");
}

}  // namespace

TEST_CASE("secrets are redacted, and other words are kept") {
  CHECK(shown("auth", "AUTH user secret") == "AUTH ? ?");
  CHECK(shown("hello", "HELLO 3 auth user secret SETNAME n") == "HELLO 3 auth ? ? SETNAME n");
  CHECK(shown("migrate", "MIGRATE h 1 k 0 0 AUTH secret COPY") == "MIGRATE h 1 k 0 0 AUTH ? COPY");
  CHECK(shown("migrate", "MIGRATE h 1 k 0 0 AUTH2 u secret") == "MIGRATE h 1 k 0 0 AUTH2 ? ?");
  CHECK(shown("acl|setuser", "ACL SETUSER u on >secret") == "ACL SETUSER ? ? ?");
  CHECK(shown("acl|getuser", "ACL GETUSER u") == "ACL GETUSER ?");
  CHECK(shown("acl|dryrun", "ACL DRYRUN u AUTH secret") == "ACL DRYRUN ? ? ?");
  CHECK(shown("config|set", "CONFIG SET port 1 PrimaryAuth secret tls-key-file-pass secret") ==
        "CONFIG SET port 1 PrimaryAuth ? tls-key-file-pass ?");
  CHECK(shown("set", "SET auth requirepass") == "SET auth requirepass");
}

TEST_CASE("secrets are redacted in requests that will be refused") {
  CHECK(shown("hello", "HELLO 3 AUTH secret") == "HELLO 3 AUTH ?");
  CHECK(shown("hello", "HELLO AUTH") == "HELLO AUTH");
  CHECK(shown("hello", "HELLO 3 SETNAME auth AUTH user secret") == "HELLO 3 SETNAME auth ? ? ?");
  CHECK(shown("config|set", "CONFIG SET requirpass secret") == "CONFIG SET requirpass ?");
  CHECK(shown("config|set", "CONFIG SET port requirepass secret") ==
        "CONFIG SET port requirepass ?");
}

}  // namespace baton
