#include <sys/socket.h>

#include "support/test.h"

namespace baton::test {

using namespace std::string_literals;

TEST_CASE("protocol: inline and RESP commands mix in a pipeline") {
  Server server(each_program());
  RawClient client(server);
  client.write("PING\r\n\r\nSET k \"a\\x00 b\"\n*0\r\n" + to_resp({"get", "k"}) +
               "QUIT\r\nPING\r\n");
  CHECK(client.read_until_closed() == "+PONG\r\n+OK\r\n$4\r\na\0 b\r\n+OK\r\n"s);
}

TEST_CASE("protocol: a request may arrive a byte at a time") {
  Server server;
  RawClient client(server);
  for (const char byte : to_resp({"ECHO", "in pieces"})) {
    CHECK(client.silent());
    client.write({&byte, 1});
    server.must("PING");
  }
  CHECK(client.receive() == "in pieces");
}

TEST_CASE("protocol: a long pipeline is answered in order, though nothing is read meanwhile") {
  Server server;
  Client client(server);
  constexpr int kCount = 50'000;
  for (int i = 0; i < kCount; ++i) client.queue("INCR", "n");
  int in_order = 0;
  while (in_order < kCount && client.receive().integer() == in_order + 1) ++in_order;
  CHECK(in_order == kCount);
}

TEST_CASE("protocol: a client that has stopped sending still gets its replies") {
  Server server;
  RawClient client(server);
  client.write("INCR n\r\nINCR n\r\n");
  ::shutdown(client.fd(), SHUT_WR);
  CHECK(client.read_until_closed() == ":1\r\n:2\r\n");
}

TEST_CASE("protocol: a large binary value comes back whole") {
  Server server;
  std::string bytes;
  for (int byte = 0; byte < 251; ++byte) bytes += static_cast<char>(byte);
  while (bytes.size() < 5'000'000) bytes += bytes;
  CHECK(server("SET", "k", bytes) == "OK");
  CHECK(server("GET", "k") == bytes);
}

TEST_CASE("protocol: HELLO switches between RESP2 and RESP3") {
  Server server(each_program());
  RawClient client(server);
  const Response hello = client("HELLO", 3, "SETNAME", "me");
  CHECK(hello.type == Response::Type::kMap);
  CHECK(hello.field("proto") == 3);
  CHECK(hello.field("id") == client("CLIENT", "ID"));
  CHECK(hello.field("role") == "master");
  CHECK(hello.field("mode") == "standalone");
  CHECK(hello.field("modules") == list());
  CHECK(client("CLIENT", "GETNAME") == "me");
  CHECK(client("CONFIG", "GET", "port").type == Response::Type::kMap);
  CHECK(client("INFO").type == Response::Type::kVerbatim);

  CHECK(client("HELLO", 4) == error("NOPROTO unsupported protocol version"));
  CHECK(client("HELLO", "x") == error("ERR Protocol version is not an integer or out of range"));
  CHECK(client("HELLO", 2, "x") == error("ERR Syntax error in HELLO option 'x'"));
  client.send("GET", "missing");
  CHECK(client.read_line() == "_");
  CHECK(client("HELLO", 2).type == Response::Type::kArray);
  client.send("GET", "missing");
  CHECK(client.read_line() == "$-1");
}

TEST_CASE("protocol: a malformed request gets Redis's error and closes only its connection") {
  Server baton;
  Server redis(kRedis);
  Client bystander(baton);
  const auto answer = [](Server& server, const std::string& input) {
    RawClient client(server);
    client.write("PING\r\n" + input);
    return client.read_until_closed();
  };
  const std::string long_line(65'537, '1');
  for (const std::string& input :
       Words{"*x\r\nPING\r\n", "*2147483648\r\n", "*1\r\n+PING\r\n", "*1\r\n\r\n", "*1\r\n$-1\r\n",
             "*1\r\n$536870913\r\n", "SET k \"open\r\n", long_line, "*" + long_line,
             "*1\r\n$" + long_line}) {
    const std::string ours = answer(baton, input);
    CHECK(ours.starts_with("+PONG\r\n-ERR Protocol error: "));
    CHECK(ours == answer(redis, input));
  }
  CHECK(bystander("PING") == "PONG");
}

TEST_CASE("protocol: unknown commands and wrong counts get Redis's errors") {
  Server baton;
  Server redis(kRedis);
  for (const Words& command :
       {words("nope"), words("nope", "a\r\n+OK", 2), words(std::string(300, 'n'), "a"),
        words("nope", std::string(300, 'a'), "b"), words("GET"), words("PING", 1, 2),
        words("CLIENT"), words("client", "nope"), words("CONFIG", "GET"), words("SELECT", 16)}) {
    CHECK(baton(command) == redis(command));
  }
}

TEST_CASE("protocol: a web request is dropped before its body can run") {
  Server server(each_program());
  RawClient client(server);
  client.write("POST / HTTP/1.1\r\nHost: localhost\r\n\r\nSET k 1\r\n");
  CHECK(client.read_until_closed().empty());
  CHECK(server("GET", "k") == nil());
}

}  // namespace baton::test
