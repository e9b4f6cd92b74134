#include <deque>

#include "support/test.h"

namespace baton::test {

TEST_CASE("limits: a declared length allocates nothing") {
  Server server;
  const int64_t before = server.info_number("used_memory");
  std::deque<RawClient> clients;
  for (int i = 0; i < 10; ++i) {
    RawClient& client = clients.emplace_back(server);
    client.write("PING\r\n*2147483647\r\n$536870912\r\nsome bytes");
    CHECK(client.receive() == "PONG");
  }
  CHECK(server.info_number("used_memory") - before < 4'000'000);
}

TEST_CASE("limits: proto-max-bulk-len bounds an argument") {
  Server server({"proto-max-bulk-len 1mb"});
  CHECK(server("SET", "k", std::string(1 << 20, 'v')) == "OK");
  RawClient client(server);
  client.write("*1\r\n$1048577\r\n");
  CHECK(client.read_until_closed() == "-ERR Protocol error: invalid bulk length\r\n");
}

TEST_CASE("limits: a client with too much unserved input is closed") {
  Server server({"client-query-buffer-limit 1mb"});
  Client client(server);
  SUBCASE("one request") {}
  SUBCASE("behind a held one") {
    server.must("CLIENT", "PAUSE", 1'000'000, "WRITE");
    client.send("DEL", "k");
  }
  CHECK_THROWS_AS(client("SET", "k", std::string(4 << 20, 'v')), Disconnected);
  CHECK(server("EXISTS", "k") == 0);
}

TEST_CASE("limits: a client that does not read is closed at its output limit") {
  Server server({"client-output-buffer-limit normal 2mb 0 0"});
  server.must("SET", "k", std::string(3 << 20, 'v'));
  Client client(server);
  client.must("PING");
  for (int i = 0; i < 30; ++i) client.queue("GET", "k");
  client.send("PING");
  EVENTUALLY(server.info_number("connected_clients") == 1);
}

TEST_CASE("limits: maxclients") {
  Server server(each_program(), {"maxclients 2"});
  Client second(server);
  second.must("PING");
  CHECK(RawClient(server).read_until_closed() == "-ERR max number of clients reached\r\n");
  CHECK(server.info_number("rejected_connections") == 1);
  second.close();
  EVENTUALLY(server.info_number("connected_clients") == 1);
  CHECK(Client(server)("PING") == "PONG");
}

TEST_CASE("limits: an idle client is closed, and a waiting one is not") {
  Server server;
  Client waiting(server);
  waiting.send("WAIT", 1, 0);
  Client idle(server);
  idle.must("PING");
  server.must("CONFIG", "SET", "timeout", 1);
  // Asking keeps the server's own connection from being idle.
  EVENTUALLY(server.info_number("connected_clients") == 2);
  CHECK(idle.closed());
  server.let_run(1);
  CHECK(waiting.silent());
}

}  // namespace baton::test
