#include "integration/security/tls_server.h"

namespace baton::test {

TEST_CASE("redis-cli: --scan and --bigkeys walk all keys") {
  Server server;
  fill(server, 500);
  server.must("SET", "long", std::string(1000, 'x'));
  server.must("RPUSH", "list", 1, 2, 3);
  server.must("HSET", "hash", "f", 1, "g", 2);
  server.must("SADD", "set", 1, 2, 3, 4);
  server.must("ZADD", "zset", 1, "m");
  server.must("XADD", "stream", "*", "f", "v");

  CHECK(occurrences(server.cli("--scan"), "key:") == 500);
  CHECK(server.cli("--scan", "--pattern", "*499") == "key:499");
  const std::string report = server.cli("--bigkeys");
  CAPTURE(report);
  for (const char* line :
       {"Sampled 506 keys", R"("long"' has 1000 bytes)", R"("list"' has 3 items)",
        R"("hash"' has 2 fields)", R"("set"' has 4 members)", R"("zset"' has 1 members)",
        R"("stream"' has 1 entries)"}) {
    CHECK(contains(report, line));
  }
}

TEST_CASE("redis-cli: --pipe loads commands and counts their errors") {
  Server server;
  std::string input;
  for (int i = 0; i < 5000; ++i) input += to_resp(words("RPUSH", "list", i));
  input += "INCR list\r\n";
  const Finished piped = run(words("redis-cli", "-p", server.port(), "--pipe"), input);
  CHECK(contains(piped.output, "errors: 1, replies: 5001"));
  CHECK(server("LLEN", "list") == 5000);
}

TEST_CASE("redis-cli: --rdb fetches a snapshot that Redis loads") {
  Server server;
  fill(server, 2000);
  const TempDir dir;
  CHECK(contains(server.cli("--rdb", dir / "dump.rdb"), "Transfer finished with success"));
  Server redis(kRedis, {"dir " + dir.path()});
  CHECK(digest(redis) == digest(server));
  EVENTUALLY(server.info("connected_slaves") == "0");
}

TEST_CASE("redis-cli: -3 gets RESP3's types, and --tls connects") {
  const Authority authority;
  const Certificate certificate = authority.issue("node");
  const TlsServer server(kBaton, certificate);
  CHECK(server.tls_cli(certificate, "HSET", "h", "f", "v") == "1");
  CHECK(server.cli("-3", "--no-raw", "HGETALL", "h") == R"(1# "f" => "v")");
}

TEST_CASE("redis-benchmark: its default tests run as they do on Redis") {
  const auto benchmark = [](Server& server) {
    const Finished finished =
        run(words("redis-benchmark", "-p", server.port(), "-n", 200, "--csv"));
    CAPTURE(finished.output);
    CHECK(finished.status == 0);
    CHECK(!contains(finished.output, "WARNING"));
    CHECK(server.info("total_error_replies") == "0");
    return occurrences(finished.output, "\n");
  };
  Server baton;
  Server redis(kRedis);
  CHECK(benchmark(baton) == benchmark(redis));
  CHECK(baton("GET", "counter:__rand_int__") == "200");
  CHECK(baton("DBSIZE") == redis("DBSIZE"));
}

}  // namespace baton::test
