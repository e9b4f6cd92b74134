#include <sys/stat.h>

#include "support/test.h"

namespace baton::test {
namespace {

// Runs a server that is expected not to start, and returns what it said.
std::string refusal(const auto&... arguments) {
  const Port port;
  const TempDir dir;
  const Finished finished = run(words(path_of(kBaton), arguments..., "--port", port.number(),
                                      "--bind", "127.0.0.1", "--dir", dir.path()));
  CHECK(finished.status == 1);
  return finished.output;
}

void wait_until_ready(const Process& process) {
  EVENTUALLY(contains(process.output(), "Ready to accept connections"));
}

}  // namespace

TEST_CASE("start-up: --help and --version") {
  const Finished help = run({path_of(kBaton), "--help"});
  CHECK(help.status == 0);
  CHECK(contains(help.output, "--port"));
  const Finished version = run({path_of(kBaton), "--version"});
  CHECK(version.status == 0);
  CHECK(contains(version.output, Server().info("baton_version")));
}

TEST_CASE("start-up: options override the file") {
  const Port port;
  const TempDir dir;
  write_file(dir / "my.conf", "replica-priority 1\ntimeout 500\n");
  const Process process(words(path_of(kBaton), dir / "my.conf", "--port", port.number(), "--bind",
                              "127.0.0.1", "--dir", dir.path(), "--save", 100, 5,
                              "--SLAVE-PRIORITY", 3));
  wait_until_ready(process);
  Client client(port.number());
  CHECK(client.config("replica-priority") == "3");
  CHECK(client.config("save").ends_with("100 5"));
  CHECK(client.config("protected-mode") == "yes");
  CHECK(client.config("timeout") == "500");
  CHECK(client.info("config_file") == dir / "my.conf");
  CHECK(client("DEBUG", "DIGEST") == error("ERR DEBUG command not allowed"));
}

TEST_CASE("start-up: a bad directive is reported with its file, line and cause") {
  const TempDir dir;
  const std::string path = dir / "bad.conf";
  for (const auto& [line, cause] : {std::pair{"colour red", "colour"},
                                    {"timeout soon", "integer"},
                                    {"port 65536", "between 0 and 65535"},
                                    {"timeout 1 2", "one value"},
                                    {"requirepass \"open", "quotes"}}) {
    const std::string text = fmt::format("# A comment.\n\n{}\n", line);
    write_file(path, text);
    const std::string output = refusal(path);
    CHECK_MESSAGE(contains(output, path + ":3"), output);
    CHECK_MESSAGE(contains(output, cause), output);
    CHECK(read_file(path) == text);
  }
  CHECK(contains(refusal("--colour", "red"), "colour"));
  CHECK(contains(refusal(dir / "missing.conf"), "missing.conf"));
  CHECK(contains(refusal("--logfile", dir / "missing/log"), "missing/log"));
}

TEST_CASE("start-up: a missing directory or a port in use is named") {
  Server server;
  server.stop();
  const Listener taken;
  std::string culprit;
  SUBCASE("directory") {
    culprit = server.dir() / "missing";
    server.launch({"dir " + culprit});
  }
  SUBCASE("port") {
    culprit = std::to_string(taken.port());
    server.launch({"port " + culprit});
  }
  CHECK(server.wait_for_exit() == 1);
  CHECK(server.logged(culprit));
}

TEST_CASE("start-up: the log can go to a file") {
  Server server({"logfile server.log"});
  CHECK(contains(read_file(server.dir() / "server.log"), "Ready to accept connections"));
  CHECK(server.log().empty());
}

TEST_CASE("start-up: a Unix socket has its permissions, survives a crash, and is removed") {
  const TempDir dir;
  const std::string path = dir / "socket";
  Server server({"unixsocket " + path, "unixsocketperm 640"});
  server.kill();
  server.start();
  struct stat status {};
  REQUIRE(::stat(path.c_str(), &status) == 0);
  CHECK((status.st_mode & 0777) == 0640);
  CHECK(Client(Address::unix_socket(path))("CLIENT", "INFO") == containing(" flags=U "));
  server.stop();
  CHECK_FALSE(file_exists(path));
}

TEST_CASE("start-up: IPv6 carries clients, replication and a handoff") {
  const Words both = {"bind 127.0.0.1 -::1"};
  Server primary(both);
  Server replica(both);
  if (!has_ipv6_loopback()) {
    MESSAGE("this machine has no ::1, so only the optional address was tested");
    return;
  }
  CHECK(Client({"::1", primary.port()})("CLIENT", "INFO") == containing("addr=[::1]:"));
  replica.must("REPLICAOF", "::1", primary.port());
  wait_in_sync(replica, primary);
  CHECK(primary("FAILOVER", "TO", "::1", replica.port()) == "OK");
  wait_in_sync(primary, replica);
  CHECK(primary.info("master_host") == "::1");
}

}  // namespace baton::test
