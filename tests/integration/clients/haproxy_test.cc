#include "integration/clients/application.h"
#include "integration/forwarding/trio.h"

namespace baton::test {

TEST_CASE("libraries: under close, ioredis behind HAProxy ends with an exact count") {
  Trio trio({"replica-client-policy close"});
  const Port port;
  const Process haproxy(words(
      "env", fmt::format("PROXY_PORT={}", port.number()), fmt::format("A_PORT={}", trio.a.port()),
      fmt::format("B_PORT={}", trio.b.port()), fmt::format("C_PORT={}", trio.c.port()),
      "/usr/sbin/haproxy", "-db", "-f", source_file("tests/clients/haproxy.cfg")));
  EVENTUALLY(contains(haproxy.output(), "primary/b is DOWN"));
  EVENTUALLY(contains(haproxy.output(), "primary/c is DOWN"));
  Application ioredis("resender.js", words(port.number()));
  ioredis.wait_for_progress();

  for (int i = 0; i < 21; ++i) {
    trio.rotate();
    // The first may be for replies that came before the handoff.
    ioredis.wait_for_progress();
    ioredis.wait_for_progress();
  }
  const int64_t count = ioredis.stop();
  CHECK(trio.a("GET", "count") == std::to_string(count));
}

}  // namespace baton::test
