#include <algorithm>

#include "integration/forwarding/trio.h"

namespace baton::test {
namespace {

// A stock Sentinel that is a quorum by itself, and looks more often than they usually do.
class Sentinel {
 public:
  explicit Sentinel(const Server& primary) : process_(words("redis-sentinel", configure(primary))) {
    EVENTUALLY(logged("+monitor"));
    ask("DEBUG", "info-period", 200, "publish-period", 100, "tilt-trigger", 60'000);
  }

  ~Sentinel() { observer().on_log("--- log of Sentinel ---\n" + process_.output()); }

  Response ask(const auto&... parts) const {
    return Client(port_.number()).must("SENTINEL", parts...);
  }
  bool names(const Server& primary) const {
    return ask("GET-MASTER-ADDR-BY-NAME", "orders")[1] == std::to_string(primary.port());
  }
  bool sees_replica(const Server& replica) const {
    return std::ranges::any_of(ask("REPLICAS", "orders").items, [&](const Response& seen) {
      return seen.field("port") == std::to_string(replica.port()) &&
             seen.field("flags") == "slave" && seen.field("master-link-status") == "ok";
    });
  }
  bool logged(std::string_view text) const { return contains(process_.output(), text); }

 private:
  std::string configure(const Server& primary) const {
    write_file(dir_ / "sentinel.conf", fmt::format("port {}\nbind 127.0.0.1\ndir \"{}\"\n"
                                                   "sentinel monitor orders 127.0.0.1 {} 1\n"
                                                   "sentinel down-after-milliseconds orders 2000\n",
                                                   port_.number(), dir_.path(), primary.port()));
    return dir_ / "sentinel.conf";
  }

  Port port_;
  TempDir dir_;
  Process process_;
};

}  // namespace

TEST_CASE("a stock Sentinel promotes a replica, moves the other, and takes the old primary back") {
  std::string policy;
  SUBCASE("under readonly") { policy = "readonly"; }
  SUBCASE("under close") { policy = "close"; }
  SUBCASE("under forward") { policy = "forward"; }
  Trio trio({"replica-client-policy " + policy, "replica-forward-timeout 60000"});
  trio.c.must("CONFIG", "SET", "replica-priority", 10);
  trio.a.must("SET", "k", 1);
  const Sentinel sentinel(trio.a);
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
