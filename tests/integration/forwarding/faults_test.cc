#include <future>

#include "integration/forwarding/trio.h"

namespace baton::test {
namespace {

Words impatient() { return {"replica-client-policy forward", "replica-forward-timeout 1500"}; }

}  // namespace

TEST_CASE("forwarding: a command in flight when the primary is lost closes the client") {
  Server primary;
  Server replica(impatient());
  Relay path(primary.port());
  replicate(replica, primary, path.port());
  Client client(replica);
  CHECK(client("INCR", "n") == 1);

  SUBCASE("by a cut") { path.on(kToClient, ":2\r\n", kCut); }
  SUBCASE("by silence") { path.on(kToClient, ":2\r\n", kDrop); }
  client.send("INCR", "n");
  CHECK(client.closed());
  CHECK(primary("GET", "n") == "2");
}

TEST_CASE("forwarding: a long block is no stall, and a frozen primary is") {
  Trio trio(impatient());
  Client client(trio.b);
  CHECK(client("BLPOP", "jobs", 2) == nil());
  client.send("BLPOP", "jobs", 0);
  EVENTUALLY(trio.a.info("blocked_clients") == "1");
  trio.a.freeze();
  CHECK(client.closed());
  trio.a.thaw();
}

TEST_CASE("forwarding: the timeout cannot be shorter than the gap between signs of life") {
  Server server;
  CHECK(server("CONFIG", "SET", "replica-forward-timeout", 250) == containing("between 500"));
}

TEST_CASE("forwarding: commands not yet sent wait for a primary, and then get -MASTERDOWN") {
  Trio trio(impatient());
  Client client(trio.b);
  trio.a.kill();
  client.queue("INCR", "n");
  client.queue("INCR", "n");
  CHECK(client.receive() == error("MASTERDOWN"));
  CHECK(client.receive() == error("MASTERDOWN"));

  trio.b.must("CONFIG", "SET", "replica-forward-timeout", 30000);
  Client patient(trio.b);
  patient.send("INCR", "n");
  EVENTUALLY(trio.b.info("blocked_clients") == "1");
  trio.b.must("REPLICAOF", "NO", "ONE");
  CHECK(patient.receive() == 1);
}

TEST_CASE("forwarding: a client that does not read cannot grow memory past its limits") {
  Trio trio;
  trio.a.must("SET", "big", std::string(1 << 20, 'x'));
  Client client(trio.b);
  for (int i = 0; i < 400; ++i) client.queue("GET", "big");

  SUBCASE("with a limit it is closed") {
    trio.b.must("CONFIG", "SET", "client-output-buffer-limit", "normal 4mb 0 0");
    client.write("");
    EVENTUALLY(trio.b.info("client_output_buffer_limit_disconnections") == "1");
    EVENTUALLY(trio.b.info("forwarded_clients") == "0");
  }
  SUBCASE("without one, both nodes wait for it") {
    client.write("");
    constexpr int64_t kBound = 64 << 20;
    for (Server* node : {&trio.b, &trio.a}) {
      EVENTUALLY(node->info_number("client_recent_max_output_buffer") > kBound / 2);
    }
    trio.b.let_run(1);
    CHECK(trio.b.info_number("client_recent_max_output_buffer") < kBound + (8 << 20));
    CHECK(trio.b.info_number("forwarded_commands") < 100);
    for (int i = 0; i < 400; ++i) REQUIRE(client.receive().text.size() == 1 << 20);
  }
}

TEST_CASE("forwarding: a primary that does not read makes the client wait") {
  Trio trio;
  Client client(trio.b);
  client.must("SET", "k", 1);
  trio.a.freeze();
  constexpr int kRequests = 64;
  const std::string request = to_resp(words("SET", "k", std::string(1 << 20, 'x')));
  auto writing = std::async(std::launch::async, [&] {
    for (int i = 0; i < kRequests; ++i) client.write(request);
  });
  EVENTUALLY(trio.b.info("blocked_clients") == "1");
  trio.b.let_run(1);
  CHECK(trio.b.info_number("client_recent_max_input_buffer") < (8 << 20));
  CHECK(writing.wait_for(std::chrono::seconds(0)) == std::future_status::timeout);
  trio.a.thaw();
  writing.get();
  for (int i = 0; i < kRequests; ++i) REQUIRE(client.receive() == "OK");
}

TEST_CASE("forwarding: a primary that is full refuses the command, and the client stays") {
  Trio trio;
  Client client(trio.b);
  trio.a.must("CONFIG", "SET", "maxclients", 1);
  CHECK(client("INCR", "n") == error("ERR max number of clients reached"));
  trio.a.must("CONFIG", "SET", "maxclients", 100);
  CHECK(client("INCR", "n") == 1);
}

TEST_CASE("forwarding: a protocol error comes after the replies that are owed") {
  Trio trio;
  RawClient client(trio.b);
  client.write("INCR n\r\n*1\r\n?\r\n");
  CHECK(client.receive() == 1);
  CHECK(client.receive() == error("ERR Protocol error"));
}

TEST_CASE("close policy: data connections are closed after their replies, and others stay") {
  Trio trio({"replica-client-policy close"});
  Client writer(trio.a);
  Client popper(trio.a);
  Client subscriber(trio.a);
  Client monitor(trio.a);
  Client redirected(trio.a);
  subscriber.must("SUBSCRIBE", "news");
  redirected.must("CLIENT", "CAPA", "REDIRECT");
  redirected.must("GET", "n");
  popper.send("BLPOP", "jobs", 0);
  EVENTUALLY(monitor.info("blocked_clients") == "1");

  writer.queue("INCR", "n");
  writer.queue("FAILOVER", "TO", "127.0.0.1", trio.b.port());
  writer.queue("INCR", "n");
  CHECK(writer.receive() == 1);
  CHECK(writer.receive() == "OK");
  CHECK(writer.closed());
  CHECK(popper.closed());
  CHECK(monitor.info("role") == "slave");
  CHECK(redirected("GET", "n") == error("REDIRECT"));
  CHECK(trio.b("GET", "n") == "1");
  trio.b.must("PUBLISH", "news", "hello");
  CHECK(subscriber.receive() == list("message", "news", "hello"));
  CHECK(Client(trio.a)("SET", "k", 1) == error("READONLY"));
}

}  // namespace baton::test
