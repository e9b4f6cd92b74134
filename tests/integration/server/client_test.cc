#include <deque>

#include "support/test.h"

namespace baton::test {
namespace {

std::string client_field(Connection& client, const std::string& name) {
  const std::string line = " " + client("CLIENT", "INFO").text;
  const size_t found = line.find(" " + name + "=");
  if (found == std::string::npos) throw Failure("CLIENT INFO has no field " + name);
  const size_t start = found + name.size() + 2;
  return line.substr(start, line.find_first_of(" \n", start) - start);
}

}  // namespace

TEST_CASE("CLIENT: names") {
  Server server(each_program());
  CHECK(server("CLIENT", "GETNAME") == nil());
  CHECK(server("CLIENT", "SETNAME", "worker") == "OK");
  for (const char* name : {"a b", "a\nid=1"}) {
    CHECK(server("CLIENT", "SETNAME", name) == error("ERR Client names cannot contain spaces"));
  }
  CHECK(server("CLIENT", "GETNAME") == "worker");
  CHECK(server("CLIENT", "SETNAME", "") == "OK");
  CHECK(server("CLIENT", "GETNAME") == nil());
}

TEST_CASE("CLIENT: INFO and LIST describe connections") {
  Server server(each_program());
  Client client(server);
  client.must("SELECT", 4);
  const int64_t id = client("CLIENT", "ID").integer();
  CHECK(id > server("CLIENT", "ID").integer());
  CHECK(client_field(client, "id") == std::to_string(id));
  CHECK(client_field(client, "db") == "4");
  CHECK(client_field(client, "flags") == "N");
  CHECK(client_field(client, "cmd") == "client|info");
  CHECK(client_field(client, "user") == "default");
  CHECK(client_field(client, "laddr") == fmt::format("127.0.0.1:{}", server.port()));

  const auto lines = [&](const auto&... filter) {
    return occurrences(server.must("CLIENT", "LIST", filter...).text, "\n");
  };
  Server replica;
  replicate(replica, server);
  CHECK(lines("TYPE", "normal") == 2);
  CHECK(lines("TYPE", "master") == 0);
  CHECK(lines("ID", id, 999) == 1);
  CHECK(server("CLIENT", "LIST", "TYPE", "replica") == containing(" flags=S "));
  CHECK(replica("CLIENT", "LIST", "TYPE", "master") == containing(" flags=M "));
  CHECK(server("CLIENT", "LIST", "TYPE", "x") == error("ERR Unknown client type 'x'"));
}

TEST_CASE("CLIENT: SETINFO names the library") {
  Server server;
  Client client(server);
  CHECK(client("CLIENT", "SETINFO", "LIB-NAME", "mylib") == "OK");
  CHECK(client("CLIENT", "SETINFO", "lib-ver", "1.2") == "OK");
  CHECK(client("CLIENT", "SETINFO", "lib-ver", "1 2") == error("ERR"));
  CHECK(client("CLIENT", "SETINFO", "colour", "red") == error("ERR"));
  CHECK(client_field(client, "lib-name") == "mylib");
  CHECK(client_field(client, "lib-ver") == "1.2");
}

TEST_CASE("CLIENT: KILL") {
  Server server(each_program());
  Client by_address(server);
  Client by_id(server);
  Client by_type(server);
  const std::string address = client_field(by_address, "addr");
  const int64_t id = by_id("CLIENT", "ID").integer();
  by_type.must("PING");

  CHECK(server("CLIENT", "KILL", "ID", id, "ADDR", address) == 0);
  CHECK(server("CLIENT", "KILL", address) == "OK");
  CHECK(by_address.closed());
  CHECK(server("CLIENT", "KILL", address) == error("ERR No such client"));
  CHECK(server("CLIENT", "KILL", "ID", 0) == error("ERR client-id should be greater than 0"));
  CHECK(server("CLIENT", "KILL", "ID", id) == 1);
  CHECK(by_id.closed());
  CHECK(server("CLIENT", "KILL", "TYPE", "normal") == 1);
  CHECK(by_type.closed());

  Client itself(server);
  CHECK(itself("CLIENT", "KILL", "USER", "default", "SKIPME", "no") == 2);
  CHECK(itself.closed());
}

TEST_CASE("CLIENT: PAUSE WRITE holds writes until UNPAUSE") {
  Server server(each_program());
  Client writer(server);
  CHECK(server("CLIENT", "PAUSE", 1'000'000, "WRITE") == "OK");
  CHECK(server("CLIENT", "PAUSE", 0, "WRITE") == "OK");
  writer.send("INCR", "n");
  EVENTUALLY(server.info_number("blocked_clients") == 1);
  CHECK(server("GET", "n") == nil());
  CHECK(server("CLIENT", "UNPAUSE") == "OK");
  CHECK(writer.receive() == 1);

  CHECK(server("CLIENT", "PAUSE", -1) == error("ERR timeout is negative"));
  CHECK(server("CLIENT", "PAUSE", "x") == error("ERR timeout is not an integer or out of range"));
  CHECK(server("CLIENT", "PAUSE", 1, "x") == error("ERR CLIENT PAUSE mode must be WRITE or ALL"));
}

TEST_CASE("CLIENT: held writes run in the order they came, without those whose clients left") {
  Server server;
  server.must("CLIENT", "PAUSE", 1'000'000, "WRITE");
  std::deque<Client> stayers;
  for (int64_t round = 0; round < 20; ++round) {
    {
      Client leaver(server);
      leaver.send("INCR", "n");
      EVENTUALLY(server.info_number("blocked_clients") == round + 1);
      stayers.emplace_back(server).send("INCR", "n");
      EVENTUALLY(server.info_number("blocked_clients") == round + 2);
    }
    EVENTUALLY(server.info_number("blocked_clients") == round + 1);
  }
  server.must("CLIENT", "UNPAUSE");
  int64_t count = 0;
  for (Client& stayer : stayers) CHECK(stayer.receive() == ++count);
  CHECK(server("GET", "n") == "20");
}

TEST_CASE("CLIENT: PAUSE ALL holds reads too, and ends by itself") {
  Server server;
  const Micros start = monotonic_now();
  CHECK(server("CLIENT", "PAUSE", 200) == "OK");
  CHECK(Client(server)("GET", "k") == nil());
  CHECK(monotonic_now() - start >= 199 * kMillisecond);
}

TEST_CASE("CLIENT: REPLY turns answers off") {
  Server server(each_program());
  RawClient client(server);
  client.write(
      "CLIENT REPLY SKIP\r\nINCR n\r\nINCR n\r\n"
      "CLIENT REPLY OFF\r\nINCR n\r\nnope\r\nCLIENT REPLY ON\r\nINCR n\r\nQUIT\r\n");
  CHECK(client.read_until_closed() == ":2\r\n+OK\r\n:4\r\n+OK\r\n");
}

TEST_CASE("CLIENT: REPLY SKIP covers exactly one command, whatever that is") {
  Server server(each_program());
  RawClient client(server);
  client.write(
      "CLIENT REPLY SKIP\r\nCLIENT REPLY SKIP\r\nINCR n\r\nINCR n\r\n"
      "CLIENT REPLY SKIP\r\nnope\r\nINCR n\r\n"
      "CLIENT REPLY SKIP\r\nRESET\r\nINCR n\r\n"
      "CLIENT REPLY SKIP\r\nCLIENT REPLY ON\r\nQUIT\r\n");
  CHECK(client.read_until_closed() == ":2\r\n:3\r\n:4\r\n+OK\r\n+OK\r\n");
}

TEST_CASE("CLIENT: REPLY silences a command that blocks, however its wait ends") {
  Server server(each_program());
  for (const std::string_view mode : {"SKIP", "OFF"}) {
    RawClient client(server);
    const int64_t id = client("CLIENT", "ID").integer();
    for (const Words& ending : {words("RPUSH", "l", "x"), words("CLIENT", "UNBLOCK", id),
                                words("CLIENT", "UNBLOCK", id, "ERROR")}) {
      client.send("CLIENT", "REPLY", mode);
      client.send("BLPOP", "l", 0);
      EVENTUALLY(server.info_number("blocked_clients") == 1);
      REQUIRE(server(ending) == 1);
      if (mode == "OFF") REQUIRE(client("CLIENT", "REPLY", "ON") == "OK");
      REQUIRE(client("ECHO", "next") == "next");
    }
  }
}

TEST_CASE("CLIENT: REPLY OFF does not silence pushes") {
  Server server(each_program());
  RawClient client(server);
  client.must("HELLO", 3);
  client.must("CLIENT", "TRACKING", "ON");
  client.must("GET", "k");
  client.send("CLIENT", "REPLY", "OFF");
  CHECK(client("SET", "k", 1) == list("invalidate", list("k")));
  CHECK(client("SUBSCRIBE", "news") == list("subscribe", "news", 1));
  CHECK(client("PUBLISH", "news", "mine") == list("message", "news", "mine"));
  CHECK(client("CLIENT", "REPLY", "ON") == "OK");
}

TEST_CASE("CLIENT: UNBLOCK ends a WAIT") {
  Server server(each_program());
  Client client(server);
  const int64_t id = client("CLIENT", "ID").integer();
  CHECK(server("CLIENT", "UNBLOCK", id) == 0);
  client.send("WAIT", 1, 0);
  EVENTUALLY(server("CLIENT", "UNBLOCK", id) == 1);
  CHECK(client.receive() == 0);
  client.send("WAIT", 1, 0);
  EVENTUALLY(server("CLIENT", "UNBLOCK", id, "ERROR") == 1);
  CHECK(client.receive() == error("UNBLOCKED"));
}

TEST_CASE("RESET: returns a connection to its first state") {
  Server server(each_program());
  RawClient client(server);
  client.must("HELLO", 3, "SETNAME", "me");
  client.must("SELECT", 2);
  CHECK(client("RESET") == "RESET");
  CHECK(client_field(client, "db") == "0");
  CHECK(client_field(client, "resp") == "2");
  CHECK(client("CLIENT", "GETNAME") == nil());
}

}  // namespace baton::test
