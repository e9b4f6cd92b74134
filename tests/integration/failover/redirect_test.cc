#include "integration/failover/pair.h"

namespace baton::test {
namespace {

Expected redirect_to(int port) { return error(fmt::format("REDIRECT 127.0.0.1:{}", port)); }

}  // namespace

TEST_CASE("redirect: a replica redirects the data commands of a client that asked for it") {
  Pair pair;
  const Expected redirect = redirect_to(pair.primary.port());
  Client client(pair.target);
  CHECK(client("GET", "k") == "before");
  CHECK(client("SET", "k", 1) == error("READONLY You can't write against a read only replica."));

  CHECK(client("CLIENT", "CAPA", "unknown", "redirect") == "OK");
  CHECK(client("GET", "k") == redirect);
  CHECK(client("SET", "k", 1) == redirect);
  CHECK(client("FLUSHALL") == redirect);
  CHECK(client("PING") == "PONG");
  CHECK(client("ROLE")[0] == "slave");

  CHECK(client("READONLY") == "OK");
  CHECK(client("GET", "k") == "before");
  CHECK(client("SET", "k", 1) == redirect);
  CHECK(client("READWRITE") == "OK");
  CHECK(client("GET", "k") == redirect);
}

TEST_CASE("redirect: a client is held during the handoff, and then sent to the new primary") {
  Pair pair;
  Client reader(pair.primary);
  Client writer(pair.primary);
  Client local_reader(pair.primary);
  for (Client* client : {&reader, &writer, &local_reader})
    client->must("CLIENT", "CAPA", "REDIRECT");
  local_reader.must("READONLY");

  pair.stall_in_progress();
  pair.send_held(reader, "GET", "k");
  pair.send_held(writer, "INCR", "n");
  CHECK(local_reader("GET", "k") == "before");

  SUBCASE("committed") {
    pair.path.release();
    CHECK(reader.receive() == redirect_to(pair.path.port()));
    CHECK(writer.receive() == redirect_to(pair.path.port()));
    CHECK(pair.target("INCR", "n") == 1);
  }
  SUBCASE("rolled back") {
    pair.primary.must("FAILOVER", "ABORT");
    CHECK(reader.receive() == "before");
    CHECK(writer.receive() == 1);
  }
  CHECK(pair.primary.info_number("blocked_clients") == 0);
}

TEST_CASE("redirect: a transaction is redirected while queueing, or else at EXEC") {
  Pair pair;
  const Expected redirect = redirect_to(pair.path.port());
  Client client(pair.primary);
  client.must("CLIENT", "CAPA", "REDIRECT");
  client.must("MULTI");
  CHECK(client("INCR", "n") == "QUEUED");
  CHECK(pair.failover() == "OK");
  pair.check_handed_over();
  CHECK(client("EXEC") == redirect);

  CHECK(client("MULTI") == "OK");
  CHECK(client("INCR", "n") == redirect);
  CHECK(client("EXEC") == error("EXECABORT"));
  CHECK(pair.target("GET", "n") == nil());
}

TEST_CASE("redirect: reads still run while the primary waits for the target") {
  Pair pair;
  Client client(pair.primary);
  client.must("CLIENT", "CAPA", "REDIRECT");
  pair.stall_waiting();
  CHECK(client("GET", "k") == "unseen");
  pair.send_held(client, "DEL", "k");
  pair.target.thaw();
  CHECK(client.receive() == redirect_to(pair.path.port()));
}

}  // namespace baton::test
