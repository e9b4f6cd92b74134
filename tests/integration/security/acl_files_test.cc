#include <sys/stat.h>

#include "base/text.h"
#include "support/test.h"

namespace baton::test {
namespace {

// What a server prints as it refuses to start with these lines.
std::string refusal_of(const Words& directives) {
  Server server;
  server.stop();
  server.launch(directives);
  CHECK(server.wait_for_exit() == 1);
  return server.log();
}

}  // namespace

TEST_CASE("an ACL file that either server saves means the same to Baton") {
  const TempDir dir;
  const std::string path = dir / "users.acl";
  write_file(path, "");
  Server writer(each_program(), {"aclfile " + quote(path)});
  writer.must("ACL", "SETUSER", "u", "on", ">secret", "%R~a\"b", "&c", "+get", "(~d +select|1)");
  writer.must("ACL", "SAVE");
  Server reader({"aclfile " + quote(path)});
  CHECK(reader("ACL", "LIST") == writer("ACL", "LIST"));
  CHECK(Client(reader)("AUTH", "u", "secret") == "OK");
}

TEST_CASE("ACL SAVE keeps the file's permissions, and reports a failure") {
  const TempDir dir;
  const std::string path = dir / "users.acl";
  write_file(path, "");
  REQUIRE(chmod(path.c_str(), 0640) == 0);
  Server server({"aclfile " + quote(path)});
  server.must("ACL", "SAVE");
  struct stat status {};
  REQUIRE(stat(path.c_str(), &status) == 0);
  CHECK((status.st_mode & 0777) == 0640);

  REQUIRE(unlink(path.c_str()) == 0);
  REQUIRE(mkdir(path.c_str(), 0700) == 0);
  CHECK(server("ACL", "SAVE") == containing("users.acl"));
  CHECK(dir.names() == Words{"users.acl"});
}

TEST_CASE("ACL LOAD is all or nothing, and closes only the clients of users that are gone") {
  const TempDir dir;
  const std::string path = dir / "users.acl";
  write_file(path, "# Staff.\nuser stays on >a +@all ~*\r\n\nuser goes on >b +@all\n");
  Server server({"aclfile " + quote(path)});
  Client stays(server);
  Client goes(server);
  stays.must("AUTH", "stays", "a");
  goes.must("AUTH", "goes", "b");

  const Response before = server("ACL", "LIST");
  write_file(path, "user stays on >a +ping\nuser new on hunter2\n");
  CHECK(server("ACL", "LOAD") ==
        error(fmt::format("ERR {}:2: error in rule 2 of user 'new': Syntax error", path)));
  CHECK(server("ACL", "LIST") == before);

  write_file(path, "user stays on >a +ping\n");
  CHECK(server("ACL", "LOAD") == "OK");
  CHECK(goes.closed());
  CHECK(stays("PING") == "PONG");
  CHECK(stays("GET", "k") == error("NOPERM"));
}

TEST_CASE("an ACL file that does not mention the default user leaves its password in force") {
  const TempDir dir;
  write_file(dir / "users.acl", "user u\n");
  Server server({"aclfile " + quote(dir / "users.acl"), "requirepass admin"});
  CHECK(Client(server)("PING") == error("NOAUTH"));
  server.must("ACL", "SETUSER", "default", "resetpass", ">other");
  server.must("ACL", "LOAD");
  CHECK(Client(server)("PING") == error("NOAUTH"));
  CHECK(Client(server)("AUTH", "other") == "OK");
}

TEST_CASE("rules that a file could not hold are refused") {
  Server server;
  CHECK(server("ACL", "SETUSER", "") == error("ERR Usernames can't be empty"));
  CHECK(server("ACL", "SETUSER", "u\nuser v") == error("ERR Usernames can't contain spaces"));
  CHECK(server("ACL", "SETUSER", "u", "+select|0 +@all") == containing("Syntax error"));
  CHECK(server("ACL", "SETUSER", "u", "~k\nuser") == containing("Syntax error"));
  CHECK(server("ACL", "SETUSER", "u", "(~k) +get)") == containing("Syntax error"));
  CHECK(server("ACL", "USERS") == list("default"));
  CHECK(server("ACL", "SAVE") == containing("not configured to use an ACL file"));
}

TEST_CASE("a bad declaration stops the start, and no secret is printed") {
  const auto cases = std::to_array<std::pair<Words, std::string>>({
      {{"user u on >hunter2 +nonsense"}, "error in rule 3 ('+nonsense') of user 'u': Unknown"},
      {{"user u on hunter2"}, "error in rule 2 of user 'u': Syntax error"},
      {{"user u <hunter2"}, "error in rule 1 of user 'u': The password you are trying"},
      {{"user u (>hunter2"}, "no closing parenthesis"},
      {{"user u >hunter2", "user u"}, "server.conf:7: user 'u' is declared twice"},
      {{"user u >hunter2", "aclfile users.acl"}, "both here and in an aclfile"},
      {{"aclfile missing.acl"}, "missing.acl"},
      {{"rename-command nonsense hunter2"}, "there is no command 'nonsense'"},
      {{"rename-command get hunter2", "rename-command set hunter2"}, "new name for 'set' is taken"},
      {{"rename-command get"}, "takes a name and a new one"},
  });
  for (const auto& [directives, cause] : cases) {
    const std::string log = refusal_of(directives);
    CAPTURE(log);
    CHECK(contains(log, cause));
    CHECK(!contains(log, "hunter2"));
  }
}

TEST_CASE("a renamed command answers to its new name alone, and keeps its own in rules") {
  Server server(each_program(), {"rename-command GET fetch", "rename-command FLUSHALL \"\"",
                                 "rename-command OBJECT thing", "user u on nopass ~* +get"});
  server.must("SET", "k", "v");
  CHECK(server("GET", "k") == error("ERR unknown command"));
  CHECK(server("FLUSHALL") == error("ERR unknown command"));
  CHECK(server("") == error("ERR unknown command"));
  CHECK(server("THING", "ENCODING", "k") == "embstr");
  CHECK(server("CONFIG", "GET", "user", "rename*") == list());
  Client client(server);
  client.must("AUTH", "u", "");
  CHECK(client("FETCH", "k") == "v");
}

TEST_CASE("replicas get a renamed command under its real name, whatever they call it") {
  const Words renames = {"rename-command DEL \"\"", "rename-command APPEND del",
                         "rename-command XGROUP team", "rename-command PUBLISH tell"};
  Server primary(renames);
  Server alike(renames);
  Server stock(kRedis);
  replicate(alike, primary);
  replicate(stock, primary);
  Client listener(stock);
  listener("SUBSCRIBE", "c");

  CHECK(primary("DEL", "k", "abc") == 3);
  primary.must("TEAM", "CREATE", "stream", "g", "$", "MKSTREAM");
  primary.must("TELL", "c", "news");
  // Its expiry is logged as DEL.
  primary.must("SET", "brief", 1, "PX", 1);
  EVENTUALLY(primary("DBSIZE") == 2);
  for (Server* replica : {&alike, &stock}) {
    wait_in_sync(*replica, primary);
    CHECK(digest(*replica) == digest(primary));
    CHECK((*replica)("DBSIZE") == 2);
  }
  CHECK(listener.receive() == list("message", "c", "news"));
}

}  // namespace baton::test
