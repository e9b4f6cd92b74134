#include "base/text.h"
#include "tls_server.h"

namespace baton::test {
namespace {

// The lines that docs/security.md gives for links between nodes.
Words documented_directives() {
  const std::string page = read_file(source_file("docs/security.md"));
  Words lines;
  for (const auto line : split(page, '\n')) {
    if (line.starts_with("user replicator ") || line.starts_with("master") ||
        line.starts_with("tls-replication ")) {
      lines.emplace_back(line);
    }
  }
  REQUIRE(lines.size() == 4);
  return lines;
}

// A primary and its replica, which speak to each other only over mutual TLS, as that user.
struct SecurePair {
  SecurePair(Program first, Program second)
      : primary(first, authority.issue("first"), documented_directives()),
        replica(second, authority.issue("second"), documented_directives()) {
    fill(primary, 2000, 1000);
    replicate(replica, primary, primary.tls_port());
  }

  void start_handoff() { primary.must("FAILOVER", "TO", "127.0.0.1", replica.tls_port()); }

  Authority authority;
  TlsServer primary;
  TlsServer replica;
};

}  // namespace

TEST_CASE("replication and a handoff work over mutual TLS with the least-privilege user") {
  Program first = kBaton;
  Program second = kBaton;
  SUBCASE("between Baton nodes") {}
  SUBCASE("from Redis") { first = kRedis; }
  SUBCASE("to Redis") { second = kRedis; }
  SecurePair pair(first, second);
  fill(pair.primary, 2000, 5000, "streamed:");
  CHECK(contains(pair.primary.info("slave0"), fmt::format(",port={},", pair.replica.tls_port())));

  pair.start_handoff();
  wait_for_failover_state(pair.primary, "no-failover");
  CHECK(pair.replica("SET", "after", 1) == "OK");
  wait_in_sync(pair.primary, pair.replica);
  CHECK(pair.primary.info_number("master_port") == pair.replica.tls_port());
  CHECK(pair.replica("CLIENT", "LIST", "TYPE", "replica") == containing(" user=replicator "));
  CHECK(pair.replica.info_number("sync_full") == 0);
  CHECK(pair.primary("DBSIZE") == 4001);
  CHECK(digest(pair.primary) == digest(pair.replica));
  for (TlsServer* node : {&pair.primary, &pair.replica}) {
    CHECK((*node)("ACL", "LOG") == list());
    CHECK(!node->logged(node->config("masterauth")));
  }
}

TEST_CASE("with PSYNC denied on the target a handoff rolls back, and paused writes succeed") {
  SecurePair pair(kBaton, each_program());
  pair.replica.must("ACL", "SETUSER", "replicator", "-psync");
  pair.replica.freeze();
  pair.start_handoff();
  Client writer(pair.primary);
  writer.send("INCR", "paused");
  EVENTUALLY(pair.primary.info_number("blocked_clients") == 1);
  pair.replica.thaw();

  CHECK(writer.receive() == 1);
  CHECK(pair.primary.info("role") == "master");
  CHECK(pair.primary.info("last_failover_result") == "rejected");
  CHECK(pair.primary.logged("NOPERM"));
  wait_in_sync(pair.replica, pair.primary);
  CHECK(pair.replica("GET", "paused") == "1");
}

TEST_CASE("a handoff to a node whose certificate is not trusted rolls back") {
  SecurePair pair(kBaton, kBaton);
  const Authority other;
  const Certificate stranger = other.issue("stranger");
  pair.replica.must("CONFIG", "SET", "tls-cert-file", stranger.file, "tls-key-file",
                    stranger.key_file);
  pair.start_handoff();
  EVENTUALLY(pair.primary.info("last_failover_result") == "unreachable");
  CHECK(pair.primary.logged("certificate verify failed"));
  CHECK(pair.primary("SET", "k", 1) == "OK");
}

TEST_CASE("a replica presents its client certificate, and does not wait for ever for a handshake") {
  const Authority servers;
  const Authority clients;
  const Certificate own = clients.issue("replica", "hunter2");
  TlsServer primary(kBaton, servers.issue("primary"),
                    {"tls-ca-cert-file " + quote(clients.file())});
  TlsServer replica(kBaton, servers.issue("replica"),
                    {"tls-replication yes", "tls-handshake-timeout 1"});
  const Listener mute;
  replica.must("REPLICAOF", "127.0.0.1", mute.port());
  EVENTUALLY(replica.logged("took longer than tls-handshake-timeout"));

  primary.must("CONFIG", "SET", "loglevel", "verbose");
  replica.must("REPLICAOF", "127.0.0.1", primary.tls_port());
  EVENTUALLY(primary.logged("certificate verify failed"));
  replica.must("CONFIG", "SET", "tls-client-cert-file", own.file, "tls-client-key-file",
               own.key_file, "tls-client-key-file-pass", own.password);
  wait_in_sync(replica, primary);
}

}  // namespace baton::test
