#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <map>

#include "support/group.h"
#include "support/test.h"

namespace baton::test {
namespace {

std::string rewritten(Server& server) {
  server.must("CONFIG", "REWRITE");
  return read_file(server.config_file());
}

std::map<std::string, std::string> all_settings_of(Caller& server) {
  const Words pairs = server.must("CONFIG", "GET", "*").texts();
  std::map<std::string, std::string> settings;
  for (size_t i = 0; i < pairs.size(); i += 2) settings[pairs[i]] = pairs[i + 1];
  return settings;
}

}  // namespace

TEST_CASE("CONFIG REWRITE: only the lines that are wrong change, and every comment stays") {
  Server server({"# Idle clients", "timeout 1000 # first", "TIMEOUT\t2000 #second", "",
                 "repl-backlog-size 2MB  # as written", "slave-priority 5", "hz 20",
                 "rename-command KEYS \"\""});
  const std::string before = read_file(server.config_file());
  CHECK(rewritten(server) == before);

  server.must("CONFIG", "SET", "timeout", 3000, "replica-priority", 100, "repl-timeout", 70);
  const std::string after = rewritten(server);
  CHECK(after == before.substr(0, before.find("# Idle")) +
                     "# Idle clients\n# first\ntimeout 3000 # second\n\n"
                     "repl-backlog-size 2MB  # as written\nreplica-priority 100\nhz 20\n"
                     "rename-command KEYS \"\"\n# Added by CONFIG REWRITE\nrepl-timeout 70\n");
  CHECK(rewritten(server) == after);
}

TEST_CASE("CONFIG REWRITE: any value comes back after a restart, in Baton and in Redis") {
  Server server;
  Server redis(kRedis);
  std::string every_byte;
  for (int byte = 1; byte < 256; ++byte) every_byte += static_cast<char>(byte);
  for (const std::string& value :
       words("#first", "a #b", "it's", "\\", "x\nport 1", "", every_byte)) {
    server.must("CONFIG", "SET", "masterauth", value, "save", "900 1 60 500",
                "client-output-buffer-limit", "pubsub 1mb 1kb 5", "notify-keyspace-events", "KEA");
    const auto settings = all_settings_of(server);
    const std::string text = rewritten(server);
    server.restart();
    CHECK(server.config("masterauth") == value);
    CHECK((all_settings_of(server) == settings));

    redis.kill();
    write_file(redis.config_file(), text);
    redis.start({fmt::format("port {}", redis.port()), "dir " + redis.dir().path()});
    CHECK(redis.config("masterauth") == value);
  }
}

TEST_CASE("CONFIG REWRITE: it overrides included files, and leaves them alone") {
  const TempDir dir;
  const Port closed;
  const std::string common = fmt::format(
      "timeout 1000\nsave 900 1\nrepl-timeout 70\nreplicaof 127.0.0.1 {}\nuser app on >a +get\n",
      closed.number());
  write_file(dir / "common.conf", common);
  Server server({"timeout 500", "include " + dir / "common.conf"});
  server.must("CONFIG", "SET", "timeout", 0, "save", "600 5");
  server.must("REPLICAOF", "NO", "ONE");
  const std::string text = rewritten(server);
  CHECK_FALSE(contains(text, "repl-timeout"));
  server.restart();
  CHECK(server.config("timeout") == "0");
  CHECK(server.config("save") == "600 5");
  CHECK(server.info("role") == "master");

  server.must("ACL", "DELUSER", "app");
  CHECK(server("CONFIG", "REWRITE") == containing("common.conf:5: user 'app' has changed"));
  CHECK(read_file(server.config_file()) == text);
  CHECK(read_file(dir / "common.conf") == common);
}

TEST_CASE("CONFIG REWRITE: the roles after a handoff survive a restart") {
  Server first;
  Server second({fmt::format("slaveof 127.0.0.1 {}", first.port())});
  wait_in_sync(second, first);
  hand_over(first, second);
  CHECK(contains(rewritten(first), fmt::format("\nreplicaof 127.0.0.1 {}\n", second.port())));
  CHECK_FALSE(contains(rewritten(second), "of 127.0.0.1"));
  first.stop();
  second.restart();
  first.start();
  CHECK(second("SET", "k", "v") == "OK");
  EVENTUALLY(first("GET", "k") == "v");
}

TEST_CASE("CONFIG REWRITE: users are added, changed and removed") {
  Server server({"user same on >one ~* +get", "user changed on >two +get #why", "user gone on"});
  server.must("ACL", "SETUSER", "changed", ">hidden", "(~it's +set)");
  server.must("ACL", "SETUSER", "#n\"ew", "on", ">three", "&news");
  server.must("ACL", "DELUSER", "gone");
  const Response users = server("ACL", "LIST");
  const std::string text = rewritten(server);
  CHECK(contains(text, "user same on >one ~* +get\n"));
  CHECK(contains(text, " # why\n"));
  CHECK_FALSE(contains(text, "hidden"));
  // It would override a requirepass that is added later.
  CHECK_FALSE(contains(text, "user default"));
  server.restart();
  CHECK(server("ACL", "LIST") == users);
}

TEST_CASE("CONFIG REWRITE: the default user keeps only its new password") {
  Server server({"requirepass old"});
  SUBCASE("by ACL") { server.must("ACL", "SETUSER", "default", "resetpass", ">new"); }
  SUBCASE("by CONFIG") { server.must("CONFIG", "SET", "requirepass", "new"); }
  rewritten(server);
  server.restart();
  Client client(server);
  CHECK(client("AUTH", "old") == error("WRONGPASS"));
  CHECK(client("AUTH", "new") == "OK");
}

TEST_CASE("CONFIG REWRITE: with an aclfile, users stay out of it, and the server stays closed") {
  const TempDir dir;
  write_file(dir / "users.acl", "\xef\xbb\xbfuser app on >a +get\r\n");
  Server server({"aclfile " + dir / "users.acl", "requirepass old"});
  CHECK(server("ACL", "USERS") == list("app", "default"));
  server.must("ACL", "SETUSER", "default", "resetpass", ">unsaved");
  CHECK_FALSE(contains(rewritten(server), "user "));
  server.restart();
  CHECK(Client(server)("PING") == error("NOAUTH"));
}

TEST_CASE("CONFIG REWRITE: a group that was entered at run time is entered again") {
  const GroupStore store(StoreKind::kFile);
  Server server;
  server.must("CONFIG", "SET", "replica-client-policy", "readonly", "group-sync-replicas", 0);
  server.must("CONFIG", "SET", "group-name", "orders", "group-store", store.location());
  EVENTUALLY(server("GROUP", "SET", "group-failover-timeout", 1234) == "OK");
  EVENTUALLY(server.config("group-failover-timeout") == "1234");
  CHECK(contains(rewritten(server), "\ngroup-failover-timeout 1234\n"));
  server.restart();
  CHECK(server.config("replica-client-policy") == "readonly");
  CHECK(server.info("group_name") == "orders");
  EVENTUALLY(server("SET", "k", "v") == "OK");
}

TEST_CASE("CONFIG REWRITE: the file is replaced whole, with its link, mode, owner and line ends") {
  Server server;
  const TempDir elsewhere;
  const std::string real = elsewhere / "real.conf";
  const std::string before = read_file(server.config_file()) + "# Windows\r\n";
  write_file(real, before);
  std::filesystem::remove(server.config_file());
  std::filesystem::create_symlink(real, server.config_file());
  std::filesystem::create_hard_link(real, elsewhere / "old.conf");
  const uid_t owner = geteuid() == 0 ? 12345 : geteuid();
  const gid_t group = geteuid() == 0 ? 23456 : getegid();
  REQUIRE(chown(real.c_str(), owner, group) == 0);
  REQUIRE(chmod(real.c_str(), 0640) == 0);

  server.must("CONFIG", "SET", "timeout", 500);
  CHECK(rewritten(server).ends_with("\r\ntimeout 500\r\n"));
  CHECK(std::filesystem::is_symlink(server.config_file()));
  CHECK(read_file(elsewhere / "old.conf") == before);
  CHECK(elsewhere.names() == words("old.conf", "real.conf"));
  struct stat status {};
  REQUIRE(stat(real.c_str(), &status) == 0);
  CHECK((status.st_mode & 0777) == 0640);
  CHECK(status.st_uid == owner);
  CHECK(status.st_gid == group);
}

TEST_CASE("CONFIG REWRITE: a damaged file is left alone, and a lost one is made again") {
  Server server({"rename-command FLUSHALL \"\""});
  write_file(server.config_file(), "# Half edited\ntimeot 5\n");
  CHECK(server("CONFIG", "REWRITE") == containing("server.conf:2: unknown directive"));
  CHECK(read_file(server.config_file()) == "# Half edited\ntimeot 5\n");

  std::filesystem::remove(server.config_file());
  REQUIRE(contains(rewritten(server), fmt::format("\nport {}\n", server.port())));
  server.restart();
  CHECK(server("FLUSHALL") == error("ERR unknown command"));
}

}  // namespace baton::test
