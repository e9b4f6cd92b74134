#include <algorithm>

#include "base/text.h"
#include "support/test.h"

namespace baton::test {
namespace {

// A connection that is logged in as a new user with these rules.
struct Member {
  Member(Server& server, std::string_view name, std::string_view rules) : client(server) {
    server.must("ACL", "SETUSER", name, "on", ">secret", split_words(rules).value());
    client.must("AUTH", name, "secret");
  }
  Response operator()(const auto&... parts) { return client(parts...); }

  Client client;
};

// Each command and subcommand that can run, with as few arguments as its arity allows.
std::vector<Words> smallest_requests(const Response& commands) {
  std::vector<Words> requests;
  for (const Response& command : commands.items) {
    for (Words& request : smallest_requests(command[9])) requests.push_back(std::move(request));
    const int64_t arity = command[1].integer();
    if (command[9].size() > 0 && arity != -1) continue;
    Words& request = requests.emplace_back();
    for (const auto word : split(command[0].text, '|')) request.emplace_back(word);
    request.resize(static_cast<size_t>(std::abs(arity)), "1");
  }
  return requests;
}

}  // namespace

TEST_CASE("with no rights or no login, only the commands meant for before AUTH run") {
  Server server({"requirepass admin", "user nobody on >secret"});
  const std::vector<Words> requests = smallest_requests(server("COMMAND"));
  REQUIRE(requests.size() > 250);
  for (const bool logs_in : {true, false}) {
    Words ran;
    for (const Words& request : requests) {
      Client client(server);
      if (logs_in) client.must("AUTH", "nobody", "secret");
      const Response response = client.call(request);
      const std::string refusal =
          logs_in ? "NOPERM this user has no permissions to run" : "NOAUTH Authentication required";
      if (!response.is_error() || !contains(response.text, refusal)) ran.push_back(request[0]);
    }
    std::ranges::sort(ran);
    CHECK(ran == Words{"auth", "hello", "quit", "reset"});
  }
}

TEST_CASE("logging in, failing to, and RESET") {
  Server server(each_program(), {"requirepass admin", "user alice on >one >two +@all"});
  Client client(server);
  CHECK(client("PING") == error("NOAUTH"));
  CHECK(client("AUTH", "alice", "three") == error("WRONGPASS"));
  CHECK(client("AUTH", "nobody", "admin") == error("WRONGPASS"));
  CHECK(client("HELLO", 2, "AUTH", "alice", "two").field("proto") == 2);
  CHECK(client("AUTH", "default", "wrong") == error("WRONGPASS"));
  CHECK(client("ACL", "WHOAMI") == "alice");
  CHECK(client("CLIENT", "INFO") == containing(" user=alice "));

  server.must("ACL", "SETUSER", "alice", "off");
  CHECK(client("AUTH", "alice", "one") == error("WRONGPASS"));
  CHECK(client("ACL", "WHOAMI") == "alice");
  CHECK(client("RESET") == "RESET");
  CHECK(client("ACL", "WHOAMI") == error("NOAUTH"));
  CHECK(client("AUTH", "admin") == "OK");
  CHECK(client("ACL", "WHOAMI") == "default");
}

TEST_CASE("requirepass is the password of the default user") {
  Server server;
  server.must("CONFIG", "SET", "requirepass", "one");
  CHECK(server.config("requirepass") == "one");
  CHECK(Client(server)("AUTH", "one") == "OK");

  server.must("ACL", "SETUSER", "default", ">two");
  server.must("CONFIG", "SET", "requirepass", "one");
  CHECK(Client(server)("AUTH", "two") == error("WRONGPASS"));

  server.must("ACL", "SETUSER", "default", "resetpass", ">three");
  CHECK(server.config("requirepass").empty());

  // Going back to the empty requirepass would open the server.
  const Listener busy;
  CHECK(server("CONFIG", "SET", "requirepass", "four", "port", busy.port()) == error("ERR CONFIG"));
  CHECK(Client(server)("PING") == error("NOAUTH"));
  CHECK(Client(server)("AUTH", "three") == "OK");

  server.must("CONFIG", "SET", "requirepass", "");
  CHECK(Client(server)("PING") == "PONG");
}

TEST_CASE("a denied command changes nothing, and says what was denied") {
  Server server(each_program());
  Member user(server, "u", "~own:* %R~seen:* &news:* +@all -flushall (%W~drop:* +lpush)");
  const std::string start = "NOPERM this user has no permissions to ";
  CHECK(user("FLUSHALL") == error(start + "run the 'flushall' command"));
  CHECK(user("MSET", "own:1", 1, "seen:1", 1) == error(start + "access one of the keys used as"));
  CHECK(user("PUBLISH", "other", 1) == error(start + "access one of the channels used as"));
  CHECK(user("PSUBSCRIBE", "news:a*") == error(start + "access one of the channels used as"));
  CHECK(user("LPOP", "drop:1") == error("NOPERM"));
  CHECK(server("DBSIZE") == 0);
  CHECK(user("LPUSH", "drop:1", 1) == 1);
  CHECK(user("GET", "seen:1") == nil());
  CHECK(user("PUBLISH", "news:1", 1) == 0);
}

TEST_CASE("SORT cannot read other keys through BY or GET") {
  Server server(each_program());
  Member user(server, "u", "~list +@all");
  user("RPUSH", "list", 2, 1);
  CHECK(user("SORT", "list", "BY", "w*") == error("ERR BY option of SORT denied"));
  CHECK(user("SORT_RO", "list", "LIMIT", 0, 1, "get", "*") ==
        error("ERR GET option of SORT denied"));
  CHECK(user("SORT", "list", "STORE", "other") == error("NOPERM"));
  CHECK(user("SORT", "list", "BY", "nosort") == list("2", "1"));
  server.must("ACL", "SETUSER", "u", "%R~*");
  CHECK(user("SORT", "list", "GET", "w*") == list(nil(), nil()));
}

TEST_CASE("rights are checked when a command is queued, and again when it runs") {
  Server server(each_program());
  Member user(server, "u", "~a ~b +@all");
  user("MULTI");
  CHECK(user("SET", "c", 1) == error("NOPERM"));
  CHECK(user("EXEC") == error("EXECABORT"));

  user("MULTI");
  user("SET", "a", 1);
  user("SET", "b", 1);
  server.must("ACL", "SETUSER", "u", "resetkeys", "~b");
  CHECK(user("EXEC") ==
        list(error("NOPERM ACLs rules changed between the moment the transaction was accumulated "
                   "and the EXEC call. This command is no longer allowed for the following reason: "
                   "no permission to touch the specified keys"),
             "OK"));
  CHECK(server("KEYS", "*") == list("b"));
}

TEST_CASE("a user that removes itself in a transaction runs no more of it") {
  Server server;
  Member user(server, "u", "~* +@all");
  user("MULTI");
  user("ACL", "DELUSER", "u");
  user("SET", "k", 1);
  CHECK(user("EXEC") == list(1, error("NOPERM")));
  CHECK(user.client.closed());
  CHECK(server("DBSIZE") == 0);
}

TEST_CASE("a blocked client that has lost its key gets nothing from it") {
  Server server;
  Member user(server, "u", "~jobs +@all");
  user.client.send("BLPOP", "jobs", 0);
  EVENTUALLY(server.info_number("blocked_clients") == 1);
  server.must("ACL", "SETUSER", "u", "resetkeys");
  server.must("RPUSH", "jobs", "job");
  CHECK(user.client.receive() == error("NOPERM"));
  CHECK(server("LLEN", "jobs") == 1);
  CHECK(user("PING") == "PONG");
}

TEST_CASE("clients are closed when their user goes, or loses a channel that they hear") {
  Server server(each_program());
  Member keeps(server, "u", "+@all &a &b*");
  Member loses(server, "u", "");
  Member loses_pattern(server, "u", "");
  keeps("SUBSCRIBE", "a");
  loses("SSUBSCRIBE", "b1");
  loses_pattern("PSUBSCRIBE", "b*");
  server.must("ACL", "SETUSER", "u", "resetchannels", "(&a)");
  CHECK(loses.client.closed());
  CHECK(loses_pattern.client.closed());
  CHECK(server("PUBLISH", "a", 1) == 1);
  CHECK(keeps.client.receive() == list("message", "a", "1"));

  Member other(server, "v", "+@all");
  CHECK(server("ACL", "DELUSER", "u", "missing") == 1);
  CHECK(keeps.client.closed());
  CHECK(server("CLIENT", "KILL", "USER", "u") == error("ERR No such user 'u'"));
  CHECK(server("CLIENT", "KILL", "USER", "v") == 1);
  CHECK(other.client.closed());
}

TEST_CASE("ACL LOG groups repeats, and keeps the latest") {
  Server server(each_program(), {"acllog-max-len 3"});
  Member user(server, "u", "+get +multi +publish");
  user("PING");
  user("auth", "who", "hunter2");
  user("GET", "k");
  user("GET", "k");
  user("MULTI");
  user("PUBLISH", "c", 1);
  const Response log = server("ACL", "LOG");
  Words entries;
  for (const Response& entry : log.items) {
    entries.push_back(fmt::format("{} {} {} {} {}", entry.field("count").text,
                                  entry.field("reason").text, entry.field("context").text,
                                  entry.field("object").text, entry.field("username").text));
    CHECK(entry.field("client-info") == containing(" user=u "));
    for (const Response& item : entry.items) CHECK(!contains(item.text, "hunter2"));
  }
  CHECK(entries == Words{"1 channel multi c u", "2 key toplevel k u", "1 auth toplevel auth who"});
  CHECK(server("ACL", "LOG", 1).size() == 1);
  CHECK(server("ACL", "LOG", "RESET") == "OK");
  CHECK(server("ACL", "LOG") == list());
}

TEST_CASE("denials are counted, and a long key does not fill the log") {
  Server server;
  Member user(server, "u", "+get +publish");
  user("PING");
  user("AUTH", "u", "wrong");
  user("PUBLISH", "c", 1);
  user("GET", std::string(1 << 20, 'k'));
  for (const std::string reason : {"auth", "cmd", "key", "channel"}) {
    CHECK(server.info_number("acl_access_denied_" + reason) == 1);
  }
  CHECK(server("ACL", "LOG")[0].field("object").text.size() == 4096);
  server.must("CONFIG", "RESETSTAT");
  CHECK(server.info_number("acl_access_denied_key") == 0);
}

TEST_CASE("acl-pubsub-default applies to new users and selectors") {
  Server server(each_program(), {"acl-pubsub-default allchannels"});
  server.must("ACL", "SETUSER", "u", "(+get)");
  CHECK(server("ACL", "GETUSER", "u").field("channels") == "&*");
  CHECK(server("ACL", "GETUSER", "u").field("selectors")[0].field("channels") == "&*");
}

TEST_CASE("ACL GENPASS gives as many bits as asked") {
  Server server(each_program());
  CHECK(server("ACL", "GENPASS").text.size() == 64);
  CHECK(server("ACL", "GENPASS", 5).text.size() == 2);
  CHECK(server("ACL", "GENPASS").text != server("ACL", "GENPASS").text);
  CHECK(server("ACL", "GENPASS", 4097) == error("ERR ACL GENPASS argument must be"));
}

}  // namespace baton::test
