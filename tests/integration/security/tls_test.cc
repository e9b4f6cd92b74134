#include "base/text.h"
#include "tls_server.h"

namespace baton::test {
namespace {

struct Certified {
  // What openssl's own client reports of a connection that sends QUIT.
  std::string probe(const TlsServer& server, const auto&... options) const {
    return run(words("openssl", "s_client", "-connect",
                     fmt::format("127.0.0.1:{}", server.tls_port()), "-CAfile", authority.file(),
                     "-cert", client.file, "-key", client.key_file, "-ign_eof", options...),
               "QUIT\r\n")
        .output;
  }

  Authority authority;
  Certificate node = authority.issue("node");
  Certificate client = authority.issue("client");
};

}  // namespace

TEST_CASE_FIXTURE(Certified, "large values and long pipelines pass through TLS unharmed") {
  TlsServer server(kBaton, node);
  std::string value;
  for (int i = 0; value.size() < 8 << 20; ++i) value += std::to_string(i);
  std::string pipeline = to_resp({"SET", "big", value});
  for (int i = 0; i < 20000; ++i) pipeline += to_resp({"INCR", "n"});
  const Words cli = words("redis-cli", client.client_options(server.tls_port()));
  CHECK(contains(run(words(cli, "--pipe"), pipeline).output, "errors: 0, replies: 20001"));
  CHECK(server.tls_cli(client, "GET", "n") == "20000");
  CHECK(bool(server.tls_cli(client, "GET", "big") == value));

  CHECK(run(words(cli, "--rdb", server.dir() / "copy.rdb")).status == 0);
  CHECK(read_file(server.dir() / "copy.rdb").starts_with("REDIS"));
}

TEST_CASE_FIXTURE(Certified, "tls-auth-clients says which clients need a certificate") {
  TlsServer server(each_program(), node);
  const Authority other;
  Certificate stranger = other.issue("stranger");
  stranger.authority_file = authority.file();
  const auto admitted = [&] {
    const auto anonymous =
        server.cli("-p", server.tls_port(), "--tls", "--cacert", authority.file(), "PING");
    Words who;
    if (server.tls_cli(client, "PING") == "PONG") who.emplace_back("client");
    if (anonymous == "PONG") who.emplace_back("anonymous");
    if (server.tls_cli(stranger, "PING") == "PONG") who.emplace_back("stranger");
    return who;
  };
  CHECK(admitted() == Words{"client"});
  server.must("CONFIG", "SET", "tls-auth-clients", "optional");
  CHECK(admitted() == Words{"client", "anonymous"});
  server.must("CONFIG", "SET", "tls-auth-clients", "no");
  CHECK(admitted() == Words{"client", "anonymous", "stranger"});
}

TEST_CASE_FIXTURE(Certified, "a stalled or failed handshake costs one connection, for a time") {
  TlsServer server(kBaton, node, {"tls-handshake-timeout 1", "loglevel verbose"});
  RawClient mute(server.tls_port());
  RawClient halting(server.tls_port());
  halting.write("\x16\x03\x01\x02");
  RawClient plain(server.tls_port());
  plain.send("PING");
  CHECK(!contains(plain.read_until_closed(), "PONG"));
  CHECK(server.tls_cli(client, "PING") == "PONG");
  CHECK(mute.closed());
  CHECK(halting.closed());
  EVENTUALLY(occurrences(server.log(), "took longer than tls-handshake-timeout") == 2);
  CHECK(server.info_number("connected_clients") == 1);
}

TEST_CASE_FIXTURE(Certified, "a client beyond maxclients is told so over TLS") {
  const TlsServer server(kBaton, node, {"maxclients 1"});
  CHECK(contains(probe(server), "-ERR max number of clients reached"));
}

TEST_CASE_FIXTURE(Certified, "setting any tls-* reloads the certificates, all or nothing") {
  TlsServer server(kBaton, node);
  Process subscriber(
      words("redis-cli", client.client_options(server.tls_port()), "SUBSCRIBE", "c"));
  EVENTUALLY(server("PUBLISH", "c", "before") == 1);
  const Certificate renewed = authority.issue("renewed");
  const auto presents = [&](const std::string& name) {
    return contains(probe(server), "subject=CN = " + name);
  };

  write_file(node.file, read_file(renewed.file));
  CHECK(server("CONFIG", "SET", "tls-cert-file", node.file) ==
        containing(fmt::format("cannot use tls-key-file '{}'", node.key_file)));
  CHECK(presents("node"));

  write_file(node.key_file, read_file(renewed.key_file));
  const Listener busy;
  CHECK(server("CONFIG", "SET", "tls-port", busy.port()) == containing("cannot listen"));
  CHECK(server("CONFIG", "SET", "tls-replication", "yes", "tls-client-cert-file", client.file) ==
        containing("needs both tls-client-cert-file and tls-client-key-file"));
  CHECK(server.config("tls-replication") == "no");
  CHECK(presents("node"));

  CHECK(server("CONFIG", "SET", "tls-session-caching", "yes") == "OK");
  CHECK(presents("renewed"));
  CHECK(server("PUBLISH", "c", "after") == 1);
  EVENTUALLY(contains(subscriber.output(), "after"));
}

TEST_CASE_FIXTURE(Certified, "TLS can be turned on while running, and be the only port") {
  Server server;
  const Port port;
  CHECK(server("CONFIG", "SET", "tls-port", port.number()) == containing("tls-cert-file"));
  server.must("CONFIG", "SET", "tls-cert-file", node.file, "tls-key-file", node.key_file,
              "tls-ca-cert-file", authority.file(), "tls-port", port.number(), "port", 0);
  CHECK(server.cli(client.client_options(port.number()), "PING") == "PONG");
  CHECK(server.info_number("tcp_port") == port.number());
  CHECK_THROWS_AS(Client{server}, Disconnected);
}

TEST_CASE_FIXTURE(Certified, "bad TLS settings are refused by name, and passwords stay secret") {
  const Certificate locked = authority.issue("locked", "hunter2");
  TlsServer server(kBaton, locked);
  for (const std::string name :
       {"tls-cert-file", "tls-key-file", "tls-ca-cert-file", "tls-ca-cert-dir",
        "tls-dh-params-file", "tls-ciphers", "tls-ciphersuites"}) {
    CHECK(server("CONFIG", "SET", name, "nonsense") == containing("use " + name + " 'nonsense'"));
  }
  CHECK(server("CONFIG", "SET", "tls-protocols", "SSLv3") == containing("'SSLv3' is not one of"));
  CHECK(server("CONFIG", "SET", "tls-ca-cert-file", "") == containing("needs tls-ca-cert-file"));
  CHECK(server("CONFIG", "SET", "tls-key-file-pass", "") == containing("cannot use tls-key-file"));
  CHECK(server.tls_cli(client, "PING") == "PONG");

  server.stop();
  server.launch({"tls-key-file-pass hunter3"});
  CHECK(server.wait_for_exit() == 1);
  CHECK(server.logged("cannot use tls-key-file"));
  CHECK(!server.logged("hunter"));
}

TEST_CASE_FIXTURE(Certified, "protocols and ciphers are chosen as the settings say") {
  const std::string weaker = "ECDHE-ECDSA-AES128-GCM-SHA256";
  const std::string stronger = "ECDHE-ECDSA-AES256-GCM-SHA384";
  TlsServer server(each_program(), node,
                   {"tls-ciphersuites TLS_AES_128_GCM_SHA256",
                    fmt::format("tls-ciphers {}:{}", stronger, weaker)});
  const Words old_client = words("-tls1_2", "-cipher", weaker + ':' + stronger);
  CHECK(contains(probe(server), "TLSv1.3, Cipher is TLS_AES_128_GCM_SHA256"));
  CHECK(contains(probe(server, old_client), "Cipher is " + weaker));
  server.must("CONFIG", "SET", "tls-prefer-server-ciphers", "yes");
  CHECK(contains(probe(server, old_client), "Cipher is " + stronger));
  server.must("CONFIG", "SET", "tls-protocols", "TLSv1.3");
  CHECK(contains(probe(server, old_client), "alert protocol version"));
}

TEST_CASE_FIXTURE(Certified, "sessions are resumed unless tls-session-caching is off") {
  TlsServer server(kBaton, node);
  for (const std::string version : {"-tls1_2", "-tls1_3"}) {
    for (const bool caching : {true, false}) {
      server.must("CONFIG", "SET", "tls-session-caching", caching ? "yes" : "no");
      const std::string saved = server.dir() / fmt::format("session{}{}", version, caching);
      REQUIRE(contains(probe(server, version, "-sess_out", saved), "+OK"));
      CHECK(contains(probe(server, version, "-sess_in", saved), "Reused") == caching);
    }
  }
}

TEST_CASE_FIXTURE(Certified, "authorities can be in a directory, and DH parameters in a file") {
  const TempDir dir;
  write_file(dir / "authority.crt", read_file(authority.file()));
  REQUIRE(run(words("openssl", "rehash", dir.path())).status == 0);
  REQUIRE(run(words("openssl", "genpkey", "-genparam", "-algorithm", "DH", "-pkeyopt",
                    "group:ffdhe2048", "-out", dir / "dh"))
              .status == 0);
  const TlsServer server(kBaton, node,
                         {"tls-ca-cert-file \"\"", "tls-ca-cert-dir " + quote(dir.path()),
                          "tls-dh-params-file " + quote(dir / "dh")});
  CHECK(server.tls_cli(client, "PING") == "PONG");
}

}  // namespace baton::test
