#include "integration/group/ledger.h"

namespace baton::test {
namespace {

struct Discoverable {
  explicit Discoverable(const Words& directives = {}) : group(StoreKind::kFile, 0, directives) {
    for (const Port& port : ports)
      group.add({fmt::format("group-discovery-port {}", port.number())});
    group.wait_eligible(2);
    group.wait_stable();
  }

  std::array<Port, 3> ports;
  Group group;
};

Expected address_of(const Server& server) {
  return list("127.0.0.1", std::to_string(server.port()));
}

}  // namespace

TEST_CASE("discovery: it describes the group as Sentinel would") {
  Discoverable nodes;
  RawClient client(nodes.ports[1].number());
  CHECK(client("SENTINEL", "GET-MASTER-ADDR-BY-NAME", "orders") == address_of(nodes.group[0]));
  CHECK(client("SENTINEL", "GET-PRIMARY-ADDR-BY-NAME", "other") == nil());
  CHECK(client("SENTINEL", "MASTER", "other") == error("ERR No such master"));
  const Response primary = client("SENTINEL", "MASTERS")[0];
  CHECK(primary.field("flags") == "master");
  CHECK(primary.field("num-other-sentinels") == "2");
  CHECK(client("SENTINEL", "REPLICAS", "orders")[1].field("port") ==
        std::to_string(nodes.group[2].port()));
  CHECK(client("SENTINEL", "SENTINELS", "orders")[0].field("port") ==
        std::to_string(nodes.ports[0].number()));
  CHECK(client("SENTINEL", "CKQUORUM", "orders") == containing("OK 2 usable"));
  CHECK(client("INFO") == containing("redis_mode:sentinel"));
  CHECK(client("ROLE") == list("sentinel", list("orders")));
  CHECK(client("HELLO", 3).field("mode") == "sentinel");
  CHECK(client("SENTINEL", "PRIMARY", "orders").type == Response::Type::kMap);

  CHECK(client("GET", "k") == error("ERR unknown command"));
  CHECK(client("PUBLISH", "+switch-master", "forged") == error("ERR unknown command"));
  CHECK(client("SENTINEL", "FAILOVER", "orders") == containing("group-discovery-password"));
}

TEST_CASE("discovery: every member announces a new primary, and none names a lost one") {
  Discoverable nodes({"group-auto-failover no"});
  Client subscriber(nodes.ports[2].number());
  Client client(nodes.ports[2].number());
  subscriber.must("PSUBSCRIBE", "*");
  nodes.group[0].must("PUBLISH", "+switch-master", "forged");
  nodes.group[0].kill();
  EVENTUALLY(client("SENTINEL", "GET-MASTER-ADDR-BY-NAME", "orders") == nil());
  CHECK(client("SENTINEL", "MASTER", "orders").field("flags") == "s_down,master");

  nodes.group[1].must("GROUP", "SET", "group-auto-failover", "yes");
  const Server& next = nodes.group.primary();
  CHECK(subscriber.receive() ==
        list("pmessage", "*", "+switch-master",
             fmt::format("orders 127.0.0.1 {} 127.0.0.1 {}", nodes.group[0].port(), next.port())));
  CHECK(subscriber.receive() ==
        list("pmessage", "*", "+slave",
             fmt::format("slave 127.0.0.1:{0} 127.0.0.1 {0} @ orders 127.0.0.1 {1}",
                         nodes.group[0].port(), next.port())));
  CHECK(client("SENTINEL", "GET-MASTER-ADDR-BY-NAME", "orders") == address_of(next));
}

TEST_CASE("discovery: with its password, SENTINEL FAILOVER is a handoff") {
  Discoverable nodes({"group-discovery-password secret"});
  Client client(nodes.ports[1].number());
  CHECK(client("SENTINEL", "FAILOVER", "orders") == error("NOAUTH"));
  CHECK(client("AUTH", "wrong") == error("WRONGPASS"));
  client.must("AUTH", "secret");
  CHECK(client("SENTINEL", "FAILOVER", "orders") == "OK");
  EVENTUALLY(nodes.group[0].info("last_failover_result") == "ok");
}

}  // namespace baton::test
