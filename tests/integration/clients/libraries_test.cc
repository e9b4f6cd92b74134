#include "integration/clients/application.h"
#include "support/test.h"

namespace baton::test {

TEST_CASE("libraries: with its defaults, each pipelines, transacts, scripts, pops and subscribes") {
  Server server;
  for (const std::string library : {"redis-py", "ioredis", "node-redis", "valkey-glide"}) {
    CAPTURE(library);
    Application application("workload", library, words(server.port()));
    application.wait_for_count(100);
    const int64_t count = application.stop();
    CHECK(server("GET", library + ":count") == std::to_string(count));
  }
}

TEST_CASE("libraries: BullMQ completes plain, delayed, retried and parent-child jobs") {
  Server server;
  CHECK(Application("job-kinds.js", words(server.port())).wait() == 7);
  CHECK(server("ZCARD", "bull:jobs:completed") == 7);
}

}  // namespace baton::test
