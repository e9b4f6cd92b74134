// Scripts are judged by what they declare.

#include "integration/scripting/eval.h"

namespace baton::test {
namespace {

constexpr std::string_view kRead = "return redis.call('get', 'k')";
constexpr std::string_view kWrite = "return redis.call('incr', 'k')";

std::string declaring(std::string_view flags, std::string_view body) {
  return fmt::format("#!lua flags={}\n{}", flags, body);
}

TEST_CASE("a write pause holds scripts that may write, and lets the others run") {
  Server server(each_program());
  server.must("SET", "k", 0);
  server.must("FUNCTION", "LOAD", library("reader", kRead, "'no-writes'"));
  server.must("FUNCTION", "LOAD", library("writer", kWrite));
  const std::string reader = server("SCRIPT", "LOAD", declaring("no-writes", kRead)).text;
  const std::string writer = server("SCRIPT", "LOAD", kWrite).text;
  server.must("CLIENT", "PAUSE", 100'000, "WRITE");

  std::vector<std::unique_ptr<Client>> held;
  for (const Words& command : {words("EVAL", kWrite), words("EVAL", declaring("", kWrite)),
                               words("EVALSHA", writer), words("FCALL", "writer")}) {
    held.emplace_back(std::make_unique<Client>(server))->send(command, 0);
  }
  EVENTUALLY(server.info_number("blocked_clients") == 4);
  for (const Words& command :
       {words("EVAL_RO", kRead), words("EVAL", declaring("no-writes", kRead)),
        words("EVALSHA", reader), words("FCALL", "reader"), words("FCALL_RO", "reader")}) {
    CHECK(server(command, 0) == "0");
    server.must("MULTI");
    server.must(command, 0);
    CHECK(server("EXEC") == list("0"));
  }
  server.must("CLIENT", "UNPAUSE");
  for (const auto& client : held) CHECK(client->receive().integer() > 0);
}

TEST_CASE("a queued function is judged by what it is at EXEC") {
  Server server;
  server.must("FUNCTION", "LOAD", library("f", kRead, "'no-writes'"));
  Client client(server);
  client.must("MULTI");
  client.must("FCALL", "f", 0);
  server.must("FUNCTION", "LOAD", "REPLACE", library("f", kWrite));
  server.must("CLIENT", "PAUSE", 100'000, "WRITE");
  client.send("EXEC");
  EVENTUALLY(server.info_number("blocked_clients") == 1);
  server.must("CLIENT", "UNPAUSE");
  CHECK(client.receive() == list(1));
}

TEST_CASE("a replica runs a script up to its first write") {
  const Program program = each_program();
  Server primary(program);
  Server replica(program);
  primary.must("SET", "k", 1);
  replicate(replica, primary);
  CHECK(eval(replica, kRead) == "1");
  CHECK(eval(replica, kWrite) ==
        error("READONLY You can't write against a read only replica. script:"));
  CHECK(eval(replica, declaring("", kRead)) == error("READONLY"));
  CHECK(eval(replica, declaring("no-writes", kRead)) == "1");

  replica.must("CONFIG", "SET", "replica-serve-stale-data", "no");
  primary.stop();
  EVENTUALLY(eval(replica, "return 1") == error("MASTERDOWN"));
  CHECK(eval(replica, declaring("no-writes", "return 1")) == error("MASTERDOWN"));
  CHECK(eval(replica, declaring("no-writes,allow-stale", "return 1")) == 1);
  CHECK(eval(replica, declaring("no-writes,allow-stale", kRead)) ==
        error("ERR Can not execute the command on a stale replica"));
}

TEST_CASE("a replica redirects scripts") {
  Server primary;
  Server replica;
  replicate(replica, primary);
  Client client(replica);
  client.must("CLIENT", "CAPA", "REDIRECT");
  CHECK(client("EVAL_RO", "return 1", 0) == error("REDIRECT"));
  CHECK(client("SCRIPT", "LOAD", "return 1") == error("REDIRECT"));
  client.must("READONLY");
  CHECK(client("EVAL_RO", "return 1", 0) == 1);
  CHECK(eval(client, declaring("", "return 1")) == error("REDIRECT"));
}

TEST_CASE("too few replicas refuse a script's first write") {
  Server server(each_program(), {"min-replicas-to-write 1"});
  CHECK(eval(server, kRead) == nil());
  CHECK(eval(server, kWrite) == error("NOREPLICAS"));
  CHECK(eval(server, declaring("", kRead)) == error("NOREPLICAS"));
}

TEST_CASE("a script that has written is not refused halfway") {
  Server primary({"min-replicas-to-write 1", "min-replicas-max-lag 1"});
  Server replica;
  replicate(replica, primary);
  // No acknowledgement is read while it runs, so its replica comes to count as lagging.
  Response reply;
  EVENTUALLY((reply = eval(primary,
                           "redis.call('incr', 'k') repeat until "
                           "redis.call('info', 'replication'):find('good_slaves:0') "
                           "return redis.call('incr', 'k')")) != error("NOREPLICAS"));
  CHECK(primary("GET", "k") == "2");
  CHECK(reply == 2);
}

}  // namespace
}  // namespace baton::test
