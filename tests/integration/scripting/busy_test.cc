#include <csignal>

#include "integration/scripting/eval.h"

namespace baton::test {
namespace {

constexpr std::string_view kSpin = "while true do end";
constexpr std::string_view kWriteAndSpin = "redis.call('set', 'half', 1) while true do end";

TEST_CASE("others get BUSY, and SCRIPT KILL ends the script") {
  Server server(each_program());
  Client runner(server);
  start_busy(server, runner, "EVAL", kSpin, 0);
  Client newcomer(server);
  CHECK(newcomer("GET", "k") == error("BUSY Redis is busy running a script"));
  CHECK(newcomer("FUNCTION", "KILL") == containing("You can only call SCRIPT KILL"));
  CHECK(newcomer("SHUTDOWN") == error("BUSY"));
  CHECK(newcomer("MULTI") == "OK");
  CHECK(newcomer("SET", "k", 1) == error("BUSY"));
  CHECK(server("SCRIPT", "KILL") == "OK");
  CHECK(runner.receive() == error("ERR Script killed by user"));
  CHECK(newcomer("EXEC") == error("EXECABORT"));
  CHECK(server("SCRIPT", "KILL") == error("NOTBUSY"));
  CHECK(eval(runner, "return 1") == 1);
}

TEST_CASE("a script cannot catch its killing") {
  Server server;
  Client runner(server);
  for (const char* script : {
           "while true do pcall(spin) end",
           "while true do xpcall(spin, spin) end",
           "xpcall(error, spin) spin()",
           "while true do coroutine.resume(coroutine.create(spin)) end",
           "return coroutine.resume(coroutine.create(spin))",
           "pcall(spin) redis.pcall('set', 'escaped', 1)",
           "while true do redis.pcall('ping') end",
           "local function f() return f() end f()",
           "table.sort({1, 2}, spin)",
           "load(spin)",
           "table.insert({}, -2^31, 1)",
           "local t = {} for i = 30, 0, -1 do t[2^i] = 1 end table.remove(t, 1) spin()",
       }) {
    INFO(script);
    start_busy(server, runner, "EVAL",
               fmt::format("local function spin() {} end {}", kSpin, script), 0);
    CHECK(server("SCRIPT", "KILL") == "OK");
    CHECK(runner.receive() == error("ERR Script killed by user"));
  }
  CHECK(server("EXISTS", "escaped") == 0);
}

TEST_CASE("a busy function is described, and ended by FUNCTION KILL") {
  Server server(each_program());
  server.must("FUNCTION", "LOAD", library("spin", kSpin));
  Client runner(server);
  start_busy(server, runner, "FCALL", "spin", 0, "x");
  CHECK(server("SCRIPT", "KILL") == containing("You can only call FUNCTION KILL"));
  CHECK(server("FUNCTION", "STATS").field("running_script").field("command") ==
        list("FCALL", "spin", "0", "x"));
  CHECK(server("FUNCTION", "KILL") == "OK");
  CHECK(runner.receive() == error("ERR Script killed by user"));
}

TEST_CASE("the connection of a busy script is left alone") {
  Server server;
  Client runner(server);
  server.must("FUNCTION", "LOAD", library("spin", kSpin));
  runner.queue("PING");
  runner.queue("MULTI");
  runner.queue("ECHO", "before");
  runner.queue("FCALL", "spin", 0, "argument");
  runner.queue("ECHO", "after");
  start_busy(server, runner, "EXEC");
  const std::string more(30'000, 'x');
  runner.send("ECHO", more);
  CHECK(server("FUNCTION", "STATS").field("running_script").field("command")[3] == "argument");
  CHECK(runner.silent());
  server.must("FUNCTION", "KILL");
  for (const char* reply : {"PONG", "OK", "QUEUED", "QUEUED", "QUEUED"}) {
    CHECK(runner.receive() == reply);
  }
  CHECK(runner.receive() == list("before", error("ERR Script killed"), "after"));
  CHECK(runner.receive() == more);
}

TEST_CASE("a busy script outlives its client") {
  Server server;
  Client runner(server);
  start_busy(server, runner, "EVAL", kSpin, 0);
  runner.close();
  CHECK(server("PING") == error("BUSY"));
  server.must("SCRIPT", "KILL");
  EVENTUALLY(server("PING") == "PONG");
  EVENTUALLY(server.info_number("connected_clients") == 1);
}

TEST_CASE("blocked clients are served only after a busy script") {
  Server server;
  Client waiter(server);
  waiter.send("BLPOP", "l", 0);
  EVENTUALLY(server.info_number("blocked_clients") == 1);
  Client runner(server);
  // It runs until it has seen a refusal, which comes from the serving of another client.
  start_busy(server, runner, "EVAL",
             "redis.call('rpush', 'l', 'a', 'b') "
             "repeat until redis.call('info', 'errorstats'):find('BUSY') "
             "return redis.call('lpop', 'l')",
             0);
  CHECK(runner.receive() == "a");
  CHECK(waiter.receive() == list("l", "b"));
}

TEST_CASE("a script that has written ends only with SHUTDOWN NOSAVE, and leaves no trace") {
  Server primary({"save 3600 1"});
  Server replica;
  replicate(replica, primary);
  primary.must("SET", "whole", 1);
  wait_in_sync(replica, primary);
  Client runner(primary);
  start_busy(primary, runner, "EVAL", kWriteAndSpin, 0);
  CHECK(primary("SCRIPT", "KILL") == error("UNKILLABLE"));
  CHECK(primary("SHUTDOWN", "SAVE") == error("BUSY"));
  Client(primary).send("SHUTDOWN", "NOSAVE");
  CHECK(primary.wait_for_exit() == 0);
  EVENTUALLY(replica.info("master_link_status") == "down");
  CHECK(replica("KEYS", "*") == list("whole"));
  primary.start();
  CHECK(primary("EXISTS", "half") == 0);
}

TEST_CASE("SIGTERM ends a busy script that has not written") {
  Server server;
  Client runner(server);
  start_busy(server, runner, "EVAL", kSpin, 0);
  server.signal(SIGTERM);
  CHECK(server.wait_for_exit() == 0);
}

}  // namespace
}  // namespace baton::test
