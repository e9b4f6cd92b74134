#include "support/test.h"

namespace baton::test {

TEST_CASE("INFO: sections can be chosen") {
  Server server(each_program());
  const Response all = server("INFO");
  for (const char* title :
       {"Server", "Clients", "Memory", "Persistence", "Stats", "Replication", "CPU", "Keyspace"}) {
    CHECK(all == containing(fmt::format("# {}\r\n", title)));
  }
  const std::string two = server("INFO", "CLIENTS", "keyspace").text;
  CHECK(two.starts_with("# Clients\r\n"));
  CHECK(occurrences(two, "# ") == 2);
  CHECK(server("INFO", "nothing") == "");
}

TEST_CASE("INFO: the server says what it is") {
  Server server;
  CHECK(server.info("redis_version") == "7.2.4");
  CHECK(server.info("redis_mode") == "standalone");
  CHECK(server.info("server_name") == "baton");
  CHECK(server.info_number("process_id") == server.pid());
  CHECK(server.info_number("tcp_port") == server.port());
  const std::string run_id = server.info("run_id");
  server.restart();
  CHECK(server.info("run_id") != run_id);
}

TEST_CASE("INFO: counters count, and RESETSTAT clears them") {
  Server server(each_program());
  server.must("SET", "lasting", 1, "EX", 1000);
  CHECK(server("CONFIG", "RESETSTAT") == "OK");
  Client client(server);
  client.must("SET", "brief", 1, "PX", 1);
  client.must("MGET", "lasting", "missing", "absent");
  CHECK(client("GET") == error());
  EVENTUALLY(server.info_number("expired_keys") == 1);

  CHECK(server.info_number("keyspace_hits") == 1);
  CHECK(server.info_number("keyspace_misses") == 2);
  CHECK(server.info_number("total_connections_received") == 1);
  CHECK(server.info_number("total_error_replies") == 1);
  CHECK(server.info_number("connected_clients") == 2);
  CHECK(server.info("db0").starts_with("keys=1,expires=1,avg_ttl="));
  const int64_t commands = server.info_number("total_commands_processed");
  client.must("PING");
  CHECK(server.info_number("total_commands_processed") == commands + 2);
}

TEST_CASE("INFO: used_memory follows the data") {
  Server server;
  const int64_t empty = server.info_number("used_memory");
  fill(server, 1000, 10'000);
  CHECK(server.info_number("used_memory") > empty + 10'000'000);
  server.must("FLUSHALL");
  EVENTUALLY(server.info_number("used_memory") < empty + 2'000'000);
  CHECK(server.info_number("used_memory_peak") > empty + 10'000'000);
}

TEST_CASE("INFO: a replica's announced name cannot forge a field or a log line") {
  Server server({"shutdown-timeout 0"});
  RawClient replica(server);
  replica("REPLCONF", "ip-address", "x\r\nforged:1");
  replica.send("PSYNC", "?", -1);
  EVENTUALLY(server.info_number("connected_slaves") == 1);
  CHECK(server("INFO") != containing("\nforged"));
  CHECK_FALSE(server.logged("\nforged"));
}

TEST_CASE("DEBUG DIGEST: agrees with Redis, and tells different data apart") {
  Server baton;
  Server redis(kRedis);
  std::string previous;
  for (const Words& step : {words("PING"), words("SET", "a", 1), words("SET", "b", "text"),
                            words("EXPIRE", "a", 1000), words("MOVE", "b", 3)}) {
    baton.must(step);
    redis.must(step);
    CHECK(digest(baton) == digest(redis));
    CHECK(digest(baton) != previous);
    previous = digest(baton);
  }
}

}  // namespace baton::test
