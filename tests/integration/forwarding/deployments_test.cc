#include "integration/security/tls_server.h"
#include "support/group.h"

namespace baton::test {

TEST_CASE("forwarding: over mutual TLS, as the client's own user") {
  const Authority authority;
  const Certificate certificate = authority.issue("node");
  const Words directives = {"replica-client-policy forward", "tls-replication yes",
                            "user app on >secret ~* +@all"};
  TlsServer a(kBaton, certificate, directives);
  TlsServer b(kBaton, certificate, directives);
  replicate(b, a, a.tls_port());
  Client client(a);
  client.must("AUTH", "app", "secret");
  a.must("FAILOVER", "TO", "127.0.0.1", b.tls_port());
  const std::string value(1 << 20, 'x');
  CHECK(client("SET", "k", value) == "OK");
  CHECK(client("GET", "k") == value);
  CHECK(a.tls_cli(certificate, "STRLEN", "k") == std::to_string(value.size()));

  const std::string relay = b("CLIENT", "LIST", "TYPE", "normal").text;
  CHECK(contains(relay, " user=app "));
  CHECK(contains(relay, fmt::format(" laddr=127.0.0.1:{} ", b.tls_port())));
}

TEST_CASE("forwarding: in a group, one address works through handoffs and another's crash") {
  Group group(StoreKind::kFile, 3,
              {"replica-client-policy forward", "replica-forward-timeout 20000"});
  Client client(group[0]);
  Client popper(group[0]);
  popper.send("BLPOP", "jobs", 0);
  int64_t count = 0;
  for (const size_t next : {1, 2, 0, 1}) {
    Server& from = group.primary();
    for (int i = 0; i < 500; ++i) client.queue("INCR", "n");
    client.write("");
    from.must("FAILOVER", "TO", "127.0.0.1", group[next].port());
    for (int i = 0; i < 500; ++i) REQUIRE(client.receive() == ++count);
    wait_for_failover_state(from, "no-failover");
    REQUIRE(from.info("last_failover_result") == "ok");
    group.wait_eligible(2);
    group.wait_stable();
  }
  client.must("RPUSH", "jobs", "one");
  CHECK(popper.receive() == list("jobs", "one"));

  group[1].kill();
  // Until the node has seen its connections end, a command would count as in flight.
  EVENTUALLY(!contains(group[0]("INFO", "replication").text,
                       fmt::format("master_port:{}\r\nmaster_link_status:up", group[1].port())));
  CHECK(client("INCR", "n") == count + 1);
}

}  // namespace baton::test
