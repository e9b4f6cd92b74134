#include <algorithm>

#include "integration/clients/application.h"
#include "integration/clients/connections.h"
#include "integration/forwarding/trio.h"

namespace baton::test {

TEST_CASE("libraries: under forward, BullMQ runs each of 10,000 jobs once through 100 handoffs") {
  constexpr int64_t kJobs = 10'000;
  constexpr int64_t kBatch = 100;
  Trio trio;
  Application bullmq("job-batches.js", words(trio.a.port()));
  trio.a.must("RPUSH", "batches", kBatch);
  bullmq.wait_for_count(kBatch / 2);
  const auto at_first = connections_of(trio.a);

  // Each handoff meets one batch that is half done, and the next as it is being added.
  for (int64_t added = kBatch; added <= kJobs; added += kBatch) {
    bullmq.wait_for_count(added - (kBatch / 2));
    if (added < kJobs) trio.a.must("RPUSH", "batches", kBatch);
    trio.rotate();
  }
  bullmq.wait_for_count(kJobs);

  CHECK(std::ranges::includes(connections_of(trio.a), at_first));
  CHECK(bullmq.stop() == kJobs);
  CHECK(trio.b("ZCARD", "bull:jobs:completed") == kJobs);
  CHECK(trio.b("GET", "bull:jobs:id") == std::to_string(kJobs));
}

}  // namespace baton::test
