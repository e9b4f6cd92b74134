#include "integration/ctl/batonctl.h"
#include "integration/security/tls_server.h"
#include "support/group.h"

namespace baton::test {
namespace {

constexpr const char* kQuestion = "If the primary died now, would it fail over safely?\n";

std::string status_from(const Server& server) {
  return batonctl("-p", server.port(), "status").output;
}

// The line about `server`, with single spaces.
std::string row_of(const std::string& status, const Server& server) {
  const size_t at = status.find(address_of(server) + "  ");
  if (at == std::string::npos) return "";
  const size_t start = status.rfind('\n', at) + 1;
  std::string row;
  for (const char c : status.substr(start, status.find('\n', at) - start)) {
    if (c != ' ' || !row.ends_with(' ')) row += c;
  }
  return row;
}

bool answers(const Server& server, const std::string& answer) {
  return contains(status_from(server), kQuestion + answer);
}

TEST_CASE("status shows a whole group from any member") {
  Group group(StoreKind::kFile, 3, {"group-zone east"});
  group[0].must("SET", "k", 1);
  EVENTUALLY(answers(group[2], "Yes. A replica would take over after 1 s"));
  EVENTUALLY(
      contains(row_of(status_from(group[2]), group[1]), "replica in sync 0B yes east Baton"));

  const std::string status = status_from(group[2]);
  INFO(status);
  CHECK(status.starts_with("Group orders is "));
  CHECK(row_of(status, group[0]).starts_with(address_of(group[0]) + " primary serving"));
  CHECK(occurrences(status, "├─ 127") == 1);
  CHECK(occurrences(status, "└─ 127") == 1);
  CHECK(contains(status, "joined"));
  CHECK_FALSE(contains(status, "\x1b"));

  const Finished json = batonctl("status", "--json", "-h", "localhost", "-p", group[1].port());
  CHECK_SAYS(json, 0, fmt::format(R"("primary":"{}")", address_of(group[0])));
  CHECK(contains(json.output, R"("safe":true)"));
  CHECK(occurrences(json.output, R"("address":)") == 3);
}

TEST_CASE("status says why a failover would not be safe") {
  Group group(StoreKind::kFile, 3);
  group[0].must("GROUP", "SET", "auto-failover", "no");
  EVENTUALLY(answers(group[1], "No. group-auto-failover is off."));
  group[0].must("GROUP", "SET", "auto-failover", "yes");

  group.store().set_down(true);
  EVENTUALLY(answers(group[1], "No. The group's store is down."));
  group.store().set_down(false);

  group[2].kill();
  EVENTUALLY(
      contains(status_from(group[1]), "New writes would be refused until a member came back"));
  CHECK(contains(row_of(status_from(group[1]), group[2]), "replica unreachable - no"));

  group[1].must("CONFIG", "SET", "replica-priority", 0);
  EVENTUALLY(answers(group[0], "No. No replica that reaches the store has a replica-priority"));
  group[1].must("CONFIG", "SET", "replica-priority", 1);

  group[0].must("GROUP", "SET", "sync-replicas", 0);
  EVENTUALLY(answers(group[0], "No. A replica would take over, but writes wait for none"));
  group[0].must("GROUP", "SET", "sync-replicas", 1);

  group[1].kill();
  EVENTUALLY(contains(status_from(group[0]), "no writes"));
  CHECK(answers(group[0], "No."));
}

TEST_CASE("status shows a chain of plain replicas") {
  const Program program = each_program();
  Server primary(program);
  Server middle(kRedis);
  Server end(program);
  replicate(middle, primary);
  replicate(end, middle);

  const std::string status = status_from(end);
  INFO(status);
  CHECK(row_of(status, primary).starts_with(address_of(primary) + " primary serving"));
  CHECK(row_of(status, middle).starts_with("└─ " + address_of(middle) + " replica in sync"));
  CHECK(contains(row_of(status, middle), "Redis 7."));
  CHECK(contains(status, "\n   └─ " + address_of(end)));
  CHECK(answers(end, "No. These nodes are not a group."));

  primary.kill();
  CHECK(contains(row_of(status_from(end), primary), "primary unreachable"));
}

TEST_CASE("status --watch goes on when its first node is lost") {
  Server primary;
  Server replica;
  replicate(replica, primary);
  Process watch(words(built_program("batonctl"), "-p", primary.port(), "status", "--watch"));
  EVENTUALLY(contains(watch.output(), "serving"));
  primary.kill();
  EVENTUALLY(
      contains(row_of(watch.output().substr(watch.output().rfind("NODE")), replica), "link down"));
}

TEST_CASE("batonctl logs in as redis-cli does") {
  Server server({"requirepass secret", "user ops on >other +@all ~*"});
  CHECK_SAYS(batonctl("-p", server.port(), "status"), 1, "needs a password");
  CHECK_SAYS(batonctl("-p", server.port(), "-a", "wrong", "status"), 1, "WRONGPASS");
  CHECK_SAYS(batonctl("-p", server.port(), "-a", "secret", "status"), 0, "serving");
  CHECK_SAYS(batonctl("-p", server.port(), "--user", "ops", "--pass", "other", "status"), 0,
             "serving");
  CHECK_SAYS(run(words("env", "REDISCLI_AUTH=secret", built_program("batonctl"), "-p",
                       server.port(), "status")),
             0, "serving");
}

TEST_CASE("batonctl speaks TLS as redis-cli does") {
  const Authority authority;
  const Certificate certificate = authority.issue("node");
  const TlsServer server(kBaton, certificate);
  const Words untrusting = words("-p", server.tls_port(), "--tls", "--cert", certificate.file,
                                 "--key", certificate.key_file);
  CHECK_SAYS(batonctl(certificate.client_options(server.tls_port()), "status"), 0, "serving");
  CHECK_SAYS(batonctl(untrusting, "status"), 1, "certificate");
  CHECK_SAYS(batonctl(untrusting, "--insecure", "--sni", "node", "status"), 0, "serving");
  CHECK_SAYS(batonctl("-p", server.tls_port(), "status"), 1, "--tls");
}

TEST_CASE("batonctl names the cause of a failure") {
  const Port unused;
  CHECK_SAYS(batonctl("-p", unused.number(), "status"), 1,
             "cannot connect to " + address_of(unused.number()));
  CHECK_SAYS(batonctl("-p", "70000", "status"), 2, "70000");
  CHECK_SAYS(batonctl("-p", unused.number(), "switchover", "--to", "nowhere"), 2,
             "'nowhere' is not host:port");
  CHECK_SAYS(batonctl("-p", unused.number(), "migrate"), 2, "--from");
  CHECK_SAYS(batonctl("statsu"), 2, "statsu");
  CHECK_SAYS(batonctl(), 2, "Examples");
  CHECK_SAYS(batonctl("migrate", "--help"), 0, "--dry-run");
}

}  // namespace
}  // namespace baton::test
