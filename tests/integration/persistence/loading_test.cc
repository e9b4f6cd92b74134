#include "support/test.h"

namespace baton::test {

TEST_CASE("while data loads, commands on it get -LOADING and INFO shows the progress") {
  Server server;
  server.stop();
  constexpr const char* kTenthOfASecond =
      "local function now() local t = redis.call('TIME') return t[1] + t[2] / 1e6 end "
      "local stop = now() + 0.1 while now() < stop do end";
  // A minute's worth, of which the test sees only the start.
  std::string log;
  for (int i = 0; i < 600; ++i) {
    log += to_resp(words("SET", "k", std::string(20'000, 'v'))) +
           to_resp({"EVAL", kTenthOfASecond, "0"});
  }
  write_file(server.dir() / "appendonly.aof", log);
  server.launch({"appendonly yes"});
  EVENTUALLY(
      run(words("redis-cli", "-p", server.port(), "GET", "k")).output.starts_with("LOADING"));

  CHECK(server("SET", "k", 1) == error("LOADING"));
  CHECK(server.info("loading") == "1");
  CHECK(server.info_number("loading_total_bytes") == std::ssize(log));
  const int64_t loaded = server.info_number("loading_loaded_bytes");
  EVENTUALLY(server.info_number("loading_loaded_bytes") > loaded);
  CHECK(server.log().rfind("Ready to accept") < server.log().rfind("is starting"));

  // Half of the data must not replace all of it.
  server.stop();
  CHECK(read_file(server.dir() / "appendonly.aof") == log);
}

}  // namespace baton::test
