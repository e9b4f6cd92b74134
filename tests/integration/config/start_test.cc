#include <filesystem>

#include "support/test.h"

namespace baton::test {
namespace {

Words own_place(const Port& port, const TempDir& dir) {
  return words("--port", port.number(), "--bind", "127.0.0.1", "--dir", dir.path());
}

void wait_until_ready(const Process& process) {
  EVENTUALLY(contains(process.output(), "Ready to accept connections"));
}

}  // namespace

TEST_CASE("start-up: standard input follows the file, and options override both") {
  const Port port;
  const TempDir dir;
  write_file(dir / "my.conf", "timeout 100\nrepl-timeout 100\nreplica-priority 100\n");
  const Process process(words(path_of(kBaton), dir / "my.conf", own_place(port, dir),
                              "--replica-priority 300", "--masterauth", "--dashes", "-"),
                        "repl-timeout 200\nreplica-priority 200\n");
  wait_until_ready(process);
  Client client(port.number());
  CHECK(client.config("timeout") == "100");
  CHECK(client.config("repl-timeout") == "200");
  CHECK(client.config("replica-priority") == "300");
  CHECK(client.config("masterauth") == "--dashes");
}

TEST_CASE("start-up: a pipe can stand for the file, and is never rewritten") {
  const Port port;
  const TempDir dir;
  std::string source;
  SUBCASE("standard input") { source = "-"; }
  SUBCASE("by name") { source = "<(cat)"; }
  const Process process(words("bash", "-c", "exec \"$0\" " + source + " \"$@\"", path_of(kBaton),
                              own_place(port, dir)),
                        "timeout 500\n");
  wait_until_ready(process);
  Client client(port.number());
  CHECK(client.config("timeout") == "500");
  CHECK(client("CONFIG", "REWRITE") ==
        containing(source == "-" ? "without a config file" : "not a plain file"));
}

TEST_CASE("--check-config: it finds what would stop a server, and starts nothing") {
  const Listener taken;
  const TempDir dir;
  const auto check = [&](std::string_view text) {
    return run(words(path_of(kBaton), "--check-config", "--port", taken.port(), "--bind",
                     "127.0.0.1", "--dir", dir.path(), "-"),
               text);
  };
  const Finished good = check("hz 5\ndaemonize yes\npidfile pid\nlogfile log\n");
  CHECK(good.status == 0);
  CHECK(good.output == "Accepted, but with no effect in Baton: hz\nThe configuration is valid.\n");
  CHECK(dir.names().empty());

  for (const auto& [text, cause] :
       {std::pair{"\ntimeot 1", "standard input:2: unknown directive"},
        {"user a on +nosuch", "+nosuch"},
        {"aclfile gone.acl", "gone.acl"},
        {"tls-port 1\ntls-cert-file gone.crt\ntls-key-file gone.key\ntls-auth-clients no",
         "gone.crt"},
        {"group-name orders", "group-store"}}) {
    const Finished bad = check(text);
    CHECK(bad.status == 1);
    CHECK_MESSAGE(contains(bad.output, cause), bad.output);
  }
}

TEST_CASE("start-up: conf/baton.conf gives a working server") {
  const Port port;
  const TempDir dir;
  const Process process(
      words(path_of(kBaton), source_file("conf/baton.conf"), own_place(port, dir)));
  wait_until_ready(process);
  CHECK(Client(port.number())("SET", "k", "v") == "OK");
  CHECK_FALSE(contains(process.output(), "no effect"));
}

TEST_CASE("start-up: two servers on conf/group.conf make a group") {
  const TempDir root;
  const auto start = [&](const Port& port) {
    const std::string dir = root / std::to_string(port.number());
    std::filesystem::create_directory(dir);
    return Process(words(path_of(kBaton), source_file("conf/group.conf"), "--port", port.number(),
                         "--dir", dir));
  };
  const Port first_port;
  const Process first = start(first_port);
  wait_until_ready(first);
  Client primary(first_port.number());
  EVENTUALLY(primary.info("role") == "master");
  const Port second_port;
  const Process second = start(second_port);
  EVENTUALLY(primary("SET", "k", "v") == "OK");
  EVENTUALLY(primary.info_number("connected_slaves") == 1);
  CHECK(primary.info("group_name") == "orders");
}

}  // namespace baton::test
