#include <deque>

#include "integration/forwarding/trio.h"

namespace baton::test {
namespace {

// Sends `commands` with a handoff after the first `position` of them. With `paused`, the rest
// arrive during the handoff's pause; otherwise they race with it.
std::vector<Response> run_across_handoff(Trio& trio, Client& client,
                                         const std::vector<Words>& commands, size_t position,
                                         bool paused) {
  const std::array nodes = {&trio.a, &trio.b, &trio.c};
  Server& from = *nodes[trio.primary];
  Server& to = *nodes[(trio.primary + 1) % 3];
  std::vector<Response> replies;
  replies.reserve(commands.size());
  for (size_t i = 0; i < position; ++i) client.queue(commands[i]);
  for (size_t i = 0; i < position; ++i) replies.push_back(client.receive());
  if (paused) to.freeze();
  from.must("FAILOVER", "TO", "127.0.0.1", to.port());
  for (size_t i = position; i < commands.size(); ++i) client.queue(commands[i]);
  client.write("");
  if (paused) {
    from.must("PING");
    to.thaw();
  }
  while (replies.size() < commands.size()) replies.push_back(client.receive());
  wait_for_failover_state(from, "no-failover");
  REQUIRE(from.info("last_failover_result") == "ok");
  trio.primary = (trio.primary + 1) % 3;
  wait_in_sync(from, to);
  replicate(*nodes[(trio.primary + 1) % 3], to);
  return replies;
}

}  // namespace

TEST_CASE("forwarding: a handoff at every position of a pipeline and a MULTI changes no reply") {
  const std::vector<Words> commands = {{"DEL", "log"},
                                       {"RPUSH", "log", "1"},
                                       {"PING"},
                                       {"RPUSH", "log", "2"},
                                       {"LLEN", "log"},
                                       {"MULTI"},
                                       {"RPUSH", "log", "3"},
                                       {"LLEN", "log"},
                                       {"RPUSH", "log", "4"},
                                       {"EXEC"},
                                       {"NOSUCH"},
                                       {"SELECT", "3"},
                                       {"EXISTS", "log"},
                                       {"SELECT", "0"},
                                       {"RPUSH", "log", "5"},
                                       {"LRANGE", "log", "0", "-1"}};
  Server plain;
  Trio trio;
  Client reference(plain);
  Client client(trio.a);
  std::vector<Response> expected;
  reference.must("RPUSH", "log", "0");
  client.must("RPUSH", "log", "0");
  expected.reserve(commands.size());
  for (const Words& command : commands) expected.push_back(reference.call(command));

  // The client's node gives the role up, sees it pass between the others, and gets it back.
  for (size_t position = 0; position <= commands.size(); ++position) {
    for (int round = 0; round < 6; ++round) {
      const auto replies = run_across_handoff(trio, client, commands, position, round < 3);
      CAPTURE(position);
      CAPTURE(round);
      for (size_t i = 0; i < commands.size(); ++i) REQUIRE(replies[i] == expected[i]);
    }
  }
}

TEST_CASE("forwarding: a deep pipeline runs once and in order through many handoffs") {
  Trio trio;
  Client client(trio.a);
  int64_t count = 0;
  for (int round = 0; round < 30; ++round) {
    for (int i = 0; i < 2000; ++i) client.queue("INCR", "n");
    client.write("");
    trio.rotate();
    for (int i = 0; i < 2000; ++i) REQUIRE(client.receive().integer() == ++count);
  }
  CHECK(trio.a.info_number("forwarded_commands") > 0);
  EVENTUALLY(trio.a.info("forwarded_clients") == "0");
}

TEST_CASE("forwarding: after a change of role, idle relays are not used, and are all closed") {
  const Words directives = {"replica-client-policy forward"};
  Server first(directives);
  Server second(directives);
  Server forwarder(directives);
  replicate(second, first);
  replicate(forwarder, first);
  std::deque<Client> clients;
  for (int i = 0; i < 250; ++i) clients.emplace_back(forwarder).must("INCR", "n");
  CHECK(first.info_number("connected_clients") > 250);
  wait_in_sync(second, first);
  second.must("REPLICAOF", "NO", "ONE");
  SUBCASE("to another primary") { forwarder.must("REPLICAOF", "127.0.0.1", second.port()); }
  SUBCASE("to the primary") {
    wait_in_sync(forwarder, first);
    forwarder.must("REPLICAOF", "NO", "ONE");
  }
  CHECK(clients.back()("INCR", "n") == 251);
  CHECK(first("GET", "n") == "250");
  EVENTUALLY(first.info_number("connected_clients") == 1);
}

TEST_CASE("forwarding: a node at the end of a chain finds the primary") {
  Trio trio;
  hand_over(trio.a, trio.b);
  wait_in_sync(trio.c, trio.a);
  CHECK(trio.c("SET", "k", 1) == "OK");
  CHECK(trio.b("GET", "k") == "1");
  CHECK(trio.a.info("forwarded_commands") == "0");
  CHECK(trio.c.info("forwarded_clients") == "1");
}

TEST_CASE("forwarding: two replicas of each other refuse instead of looping") {
  const Words directives = {"replica-client-policy forward", "replica-forward-timeout 500"};
  Server a(directives);
  Server b(directives);
  replicate(b, a);
  a.must("REPLICAOF", "127.0.0.1", b.port());
  CHECK(a("SET", "k", 1) == error("MASTERDOWN"));
  b.must("REPLICAOF", "NO", "ONE");
  EVENTUALLY(a("SET", "k", 1) == "OK");
}

}  // namespace baton::test
