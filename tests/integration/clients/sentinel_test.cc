

#include "support/sentinel.h"
#include "integration/forwarding/trio.h"

namespace baton::test {

TEST_CASE("a stock Sentinel promotes a replica, moves the other, and takes the old primary back") {
  std::string policy;
  SUBCASE("under readonly") { policy = "readonly"; }
  SUBCASE("under close") { policy = "close"; }
  SUBCASE("under forward") { policy = "forward"; }
  Trio trio({"replica-client-policy " + policy, "replica-forward-timeout 60000"});
  trio.c.must("CONFIG", "SET", "replica-priority", 10);
  trio.a.must("SET", "k", 1);
  const Sentinel sentinel(trio.a, 1, 2000);
  sentinel.ask("DEBUG", "info-period", 200, "publish-period", 100, "tilt-trigger", 60'000);
  EVENTUALLY(sentinel.sees_replica(trio.b));
  EVENTUALLY(sentinel.sees_replica(trio.c));
  wait_in_sync(trio.c, trio.a);

  trio.a.kill();
  EVENTUALLY(sentinel.logged("+switch-master"));
  CHECK(sentinel.names(trio.c));
  CHECK(trio.c("INCR", "k") == 2);
  wait_in_sync(trio.b, trio.c);
  CHECK(trio.c.info("sync_full") == "0");
  CHECK(contains(read_file(trio.b.config_file()),
                 fmt::format("replicaof 127.0.0.1 {}", trio.c.port())));

  trio.a.start();
  wait_in_sync(trio.a, trio.c);
  CHECK(digest(trio.a) == digest(trio.c));
}

}  // namespace baton::test
