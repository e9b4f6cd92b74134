#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "support/test.h"

namespace baton::test {
namespace {

// The next line that a monitor gets, without its time and its client's port.
std::string next_line(Client& monitor) {
  std::string line = monitor.receive().text;
  line.erase(0, line.find('['));
  if (const size_t port = line.find(':'); port < line.find(']'))
    line.erase(port, line.find(']') - port);
  return line;
}

TEST_CASE("SLOWLOG: keeps the latest slow commands, cut short") {
  Server server(each_program(), {"slowlog-log-slower-than 0", "slowlog-max-len 3"});
  server.must("CLIENT", "SETNAME", "me");
  server.must("SET", std::string(140, 'k'), 1);
  server.must("RPUSH", "l", Words(40, "e"));
  const Response log = server("SLOWLOG", "GET", 2);
  REQUIRE(log.size() == 2);
  CHECK(log[0][0] == log[1][0].integer() + 1);
  CHECK(std::abs(log[0][1].integer() - unix_seconds()) < 600);
  CHECK(log[0][3] == words("RPUSH", "l", Words(29, "e"), "... (11 more arguments)"));
  CHECK(log[1][3] == list("SET", std::string(128, 'k') + "... (12 more bytes)", "1"));
  CHECK(server("CLIENT", "INFO") == containing(" addr=" + log[0][4].text + " "));
  CHECK(log[0][5] == "me");
  CHECK(server("SLOWLOG", "LEN") == 3);
  CHECK(server("SLOWLOG", "GET", -1).size() == 3);
  CHECK(server("SLOWLOG", "GET", -2) == error("ERR count should be greater than or equal to -1"));

  server.must("CONFIG", "SET", "slowlog-log-slower-than", -1);
  server.must("SLOWLOG", "RESET");
  server.must("DEBUG", "SLEEP", "0.02");
  CHECK(server("SLOWLOG", "LEN") == 0);
  server.must("CONFIG", "SET", "slowlog-log-slower-than", 20'000);
  server.must("DEBUG", "SLEEP", "0.02");
  const Response slow = server("SLOWLOG", "GET", 1)[0];
  CHECK(slow[3] == list("DEBUG", "SLEEP", "0.02"));
  CHECK(slow[2].integer() >= 20'000);
}

TEST_CASE("MONITOR: shows commands in the order that Redis does") {
  Server server(each_program());
  server.must("SELECT", 2);
  Client monitor(server);
  CHECK(monitor("MONITOR") == "OK");
  server.must("CONFIG", "GET", "port");
  server.must("SET", "k", "a\r\n\"\x01");
  server.must("MULTI");
  server.must("EVAL", "return redis.call('del', 'k')", 0);
  server.must("EXEC");
  server.must("EVAL", "return 1", 0);
  for (const char* line : {
           R"([2 127.0.0.1] "SET" "k" "a\r\n\"\x01")",
           R"([2 127.0.0.1] "MULTI")",
           R"x([2 127.0.0.1] "EVAL" "return redis.call('del', 'k')" "0")x",
           R"([2 lua] "del" "k")",
           R"([2 127.0.0.1] "EXEC")",
           R"([2 127.0.0.1] "EVAL" "return 1" "0")",
       }) {
    CHECK(next_line(monitor) == line);
  }
  CHECK(server("CLIENT", "LIST") == containing("flags=O "));
  CHECK(monitor("RESET") == "RESET");
  server.must("GET", "k");
  CHECK(monitor("PING") == "PONG");
}

TEST_CASE("MONITOR: a blocked command is shown once, and a replica shows its primary's") {
  Server primary;
  Server replica;
  replicate(replica, primary);
  Client here(primary);
  Client there(replica);
  Client waiter(primary);
  here.must("MONITOR");
  there.must("MONITOR");
  waiter.send("BLPOP", "l", 0);
  CHECK(next_line(here) == R"([0 127.0.0.1] "BLPOP" "l" "0")");
  primary.must("RPUSH", "l", "e");
  primary.must("ECHO", "end");
  CHECK(next_line(here) == R"([0 127.0.0.1] "RPUSH" "l" "e")");
  CHECK(next_line(here) == R"([0 127.0.0.1] "ECHO" "end")");
  EVENTUALLY(next_line(there) == R"([0 127.0.0.1] "RPUSH" "l" "e")");
}

TEST_CASE("secrets reach neither the log, SLOWLOG nor MONITOR") {
  Server server({"slowlog-log-slower-than 0", "loglevel debug", "rename-command ECHO hush-name"});
  Client monitor(server);
  monitor.must("MONITOR");
  const Port nobody;
  server.must("SET", "k", 1);
  for (const Words& request : {
           words("AUTH", "hush"),
           words("AUTH", "me", "hush"),
           words("HELLO", 2, "AUTH", "me", "hush"),
           words("ACL", "SETUSER", "me", ">hush"),
           words("CONFIG", "SET", "timeout", 0, "masterauth", "hush"),
           words("CONFIG", "SET", "requirepas", "hush"),
           words("MIGRATE", "127.0.0.1", nobody.number(), "k", 0, 100, "AUTH", "hush"),
           words("REPLCONF", "group", "hush"),
           words("hush-name", "end"),
       }) {
    server(request);
  }
  std::string seen;
  while (!contains(seen, "\"end\"")) seen += monitor.receive().text;
  CHECK(occurrences(seen, "(redacted)") == 6);
  for (const Response& record : server("SLOWLOG", "GET", -1).items)
    seen += to_resp(record[3].texts());
  CHECK(occurrences(seen, "(redacted)") == 17);
  CHECK_FALSE(contains(seen + server.log(), "hush"));
}

TEST_CASE("LATENCY: records slow commands and long turns of the loop") {
  Server server;
  server.must("DEBUG", "SLEEP", "0.03");
  CHECK(server("LATENCY", "LATEST") == list());
  server.must("CONFIG", "SET", "latency-monitor-threshold", 20);
  server.must("DEBUG", "SLEEP", "0.03");
  const Response latest = server("LATENCY", "LATEST");
  for (const size_t index : {0U, 1U}) {
    const std::string event = index == 0 ? "command" : "event-loop";
    CHECK(latest[index][0] == event);
    CHECK(latest[index][3].integer() >= 30);
    CHECK(server("LATENCY", "HISTORY", event)[0][1].integer() >= 20);
    CHECK(server("LATENCY", "GRAPH", event) == containing(event + " - high "));
    CHECK(server("LATENCY", "DOCTOR") == containing(event + ": slow in "));
  }
  server.must("CONFIG", "SET", "latency-monitor-threshold", 0);
  CHECK(server("LATENCY", "RESET", "command", "nothing") == 1);
  CHECK(server("LATENCY", "HISTORY", "command") == list());
  CHECK(server("LATENCY", "GRAPH", "command") == error("ERR No samples"));
  CHECK(server("LATENCY", "RESET").integer() >= 1);
  CHECK(server("LATENCY", "LATEST") == list());
}

TEST_CASE("LATENCY: histograms and percentiles cover each command's calls") {
  Server server(each_program(), {"latency-tracking-info-percentiles 0 100"});
  for (int i = 0; i < 5; ++i) server.must("SET", "k", i);
  server.must("CONFIG", "GET", "port");
  const Response histograms = server("LATENCY", "HISTOGRAM", "SET", "config", "get", "nothing");
  CHECK(histograms.size() == 4);
  CHECK(histograms.field("config|get").field("calls") == 1);
  CHECK(histograms.field("set").field("calls") == 5);
  CHECK(histograms.field("set").field("histogram_usec").items.back() == 5);

  server.must("DEBUG", "SLEEP", "0.02");
  const std::string stats = server("INFO", "latencystats").text;
  const std::string sleep = stats.substr(stats.find("latency_percentiles_usec_debug"));
  CHECK(std::stod(sleep.substr(sleep.find(",p100=") + 6)) >= 20'000);

  server.must("CONFIG", "SET", "latency-tracking", "no");
  server.must("CONFIG", "RESETSTAT");
  server.must("SET", "k", 1);
  CHECK(server("LATENCY", "HISTOGRAM") == list());
}

TEST_CASE("MEMORY: USAGE and STATS account for the data") {
  Server server(each_program());
  fill(server, 1000, 3000);
  server.must("RPUSH", "l", Words(1000, std::string(100, 'e')));
  CHECK(server("MEMORY", "USAGE", "key:1").integer() == doctest::Approx(3200).epsilon(0.1));
  CHECK(server("MEMORY", "USAGE", "l", "SAMPLES", 0).integer() ==
        doctest::Approx(110'000).epsilon(0.15));
  CHECK(server("MEMORY", "USAGE", "missing") == nil());
  CHECK(server("MEMORY", "USAGE", "l", "SAMPLES", -1) == error("ERR syntax"));
  CHECK(server("MEMORY", "USAGE", "l", "SAMPLES") == error("ERR syntax"));

  // Redis goes on counting the buffers of the pipeline above until its next look at the client.
  EVENTUALLY(server.info_number("mem_clients_normal") < 300'000);
  const Response stats = server("MEMORY", "STATS");
  const auto number = [&](std::string_view name) { return stats.field(name).integer(); };
  CHECK(number("keys.count") == 1001);
  CHECK(number("dataset.bytes") == doctest::Approx(3'300'000).epsilon(0.2));
  CHECK(number("dataset.bytes") + number("overhead.total") == number("total.allocated"));
  CHECK(stats.field("db.0").field("overhead.hashtable.main").integer() > 8000);
  CHECK(server("MEMORY", "PURGE") == "OK");
  CHECK(server("MEMORY", "MALLOC-STATS") == containing("alloc"));
}

TEST_CASE("MEMORY: DOCTOR names clients that hold much") {
  Server server;
  CHECK(server("MEMORY", "DOCTOR") != containing("clients"));
  Client client(server);
  client.must("MULTI");
  for (int i = 0; i < 20; ++i) client.must("SET", "k", std::string(1 << 20, 'v'));
  CHECK(server("MEMORY", "DOCTOR") == containing("is held by clients"));
}

TEST_CASE("a fatal signal logs a stack trace, and still ends the process") {
  Server server;
  std::string file;
  SUBCASE("on standard output") {}
  SUBCASE("in the log file") {
    file = server.dir() / "baton.log";
    server.restart({"logfile " + file});
  }
  const rlimit no_core{};
  REQUIRE(prlimit(server.pid(), RLIMIT_CORE, &no_core, nullptr) == 0);
  server.signal(SIGABRT);
  CHECK(server.wait_for_exit() == -SIGABRT);
  const std::string log = file.empty() ? server.log() : read_file(file);
  CHECK(contains(log, "crashed by signal 6 (SIGABRT)"));
  CHECK(contains(log, "baton::io::Loop::run"));
}

TEST_CASE("a fatal signal from outside shows the loop's stack, whichever thread takes it") {
  Server server;
  server.must("BGSAVE");
  int helper = 0;
  wait_for("a helper thread", [&] {
    const std::string threads = "/proc/" + std::to_string(server.pid()) + "/task";
    for (const auto& thread : std::filesystem::directory_iterator(threads)) {
      if (const int id = std::stoi(thread.path().filename()); id != server.pid()) helper = id;
    }
    return helper != 0;
  });
  const rlimit no_core{};
  REQUIRE(prlimit(server.pid(), RLIMIT_CORE, &no_core, nullptr) == 0);
  // Given a thread's id, kill() signals the whole process and offers it to that thread first.
  REQUIRE(kill(helper, SIGABRT) == 0);
  CHECK(server.wait_for_exit() == -SIGABRT);
  CHECK(server.logged("sent by process " + std::to_string(getpid())));
  CHECK(server.logged("baton::io::Loop::run"));
}

}  // namespace
}  // namespace baton::test
