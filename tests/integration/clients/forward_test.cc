#include <algorithm>
#include <map>

#include "integration/clients/application.h"
#include "integration/clients/connections.h"
#include "integration/forwarding/trio.h"

namespace baton::test {

TEST_CASE("libraries: under forward, none notices 100 handoffs round three nodes") {
  Trio trio;
  std::map<std::string, Application> applications;
  for (const char* library : {"redis-py", "ioredis", "node-redis", "valkey-glide"}) {
    const auto added = applications.try_emplace(library, "workload", library, words(trio.a.port()));
    added.first->second.wait_for_progress();
  }
  const auto at_first = connections_of(trio.a);
  REQUIRE(at_first.size() > 3 * applications.size());

  for (int i = 0; i < 100; ++i) {
    trio.rotate();
    for (auto& [library, application] : applications) application.wait_for_progress();
  }

  CHECK(std::ranges::includes(connections_of(trio.a), at_first));
  CHECK(trio.a.info_number("forwarded_commands") > 0);
  for (auto& entry : applications) {
    CAPTURE(entry.first);
    const int64_t count = entry.second.stop();
    CHECK(trio.b("GET", entry.first + ":count") == std::to_string(count));
  }
}

}  // namespace baton::test
