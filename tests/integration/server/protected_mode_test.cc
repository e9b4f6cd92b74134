#include "support/private_network.h"
#include "support/test.h"

namespace baton::test {

TEST_CASE("protected mode: other machines are refused until there is a password") {
  const std::string elsewhere = "192.0.2.1";
  if (!enter_private_network(elsewhere)) {
    MESSAGE("not tested: network namespaces are not allowed here");
    return;
  }
  Server server(each_program(), {"bind 127.0.0.1 " + elsewhere, "enable-debug-command local"});
  const Address remote(elsewhere, server.port());
  CHECK(RawClient(remote).read_until_closed().starts_with("-DENIED "));
  CHECK(server("PING") == "PONG");

  server.must("CONFIG", "SET", "requirepass", "secret");
  CHECK(Client(remote)("AUTH", "secret") == "OK");

  server.must("CONFIG", "SET", "requirepass", "", "protected-mode", "no");
  CHECK(Client(remote)("PING") == "PONG");
  CHECK(Client(remote)("DEBUG", "DIGEST") == error("ERR DEBUG command not allowed"));
  CHECK(server("DEBUG", "DIGEST") == std::string(40, '0'));
}

}  // namespace baton::test
