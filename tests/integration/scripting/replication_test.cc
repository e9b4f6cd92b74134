#include "base/text.h"
#include "integration/scripting/eval.h"

namespace baton::test {
namespace {

// Runs a script with EVAL_RO, and returns its digest.
std::string cache_by_running(Server& server, std::string_view name) {
  const std::string script = fmt::format("return redis.sha1hex(ARGV[1]) -- {}", name);
  return server.must("EVAL_RO", script, 0, script).text;
}

TEST_CASE("a script replicates as its effects, in one transaction") {
  Server primary({"repl-ping-replica-period 3600"});
  RawClient stream(primary);
  stream.send("SYNC");
  std::string header;
  while (header.empty()) header = stream.read_line();
  stream.read(std::stoul(header.substr(1)));

  const std::string script =
      "redis.set_repl(redis.REPL_NONE) redis.call('sadd', 's', 'm') redis.call('spop', 's') "
      "redis.call('get', 's') error('halfway')";
  CHECK(eval(primary, script) == containing("halfway"));
  CHECK(eval(primary, script) == containing("halfway"));
  const auto next_name = [&] { return to_upper(stream.receive()[0].text); };
  for (const char* name : {"SELECT", "MULTI"}) CHECK(next_name() == name);
  CHECK(stream.receive() == list("SCRIPT", "LOAD", script));
  for (const char* name : {"SADD", "SREM", "EXEC", "MULTI", "SADD", "SREM", "EXEC"}) {
    CHECK(next_name() == name);
  }
}

TEST_CASE("replicas of either kind get a script's effects, the script, and functions") {
  Server primary;
  Server replica(each_program());
  primary.must("FUNCTION", "LOAD", library("early", "return 1", "'no-writes'"));
  primary.must("FUNCTION", "LOAD", library("doomed", "return 0"));
  replicate(replica, primary);
  const std::string random = R"(
    redis.call('set', 'time', redis.call('time')[2], 'px', 100000)
    redis.call('select', 3)
    redis.call('xadd', 'stream', '*', 'n', math.random(1000000)))";
  primary.must("EVAL", random, 0);
  primary.must("FUNCTION", "LOAD", library("late", random));
  primary.must("FUNCTION", "DELETE", "doomed");
  primary.must("FCALL", "late", 0);
  const std::string script = cache_by_running(primary, "script");
  wait_in_sync(replica, primary);
  CHECK(digest(replica) == digest(primary));
  CHECK(is_cached(replica, script));
  CHECK(replica("FUNCTION", "LIST").size() == 2);
  CHECK(replica("FCALL", "early", 0) == 1);

  const std::string dump = primary("FUNCTION", "DUMP").text;
  primary.must("FUNCTION", "FLUSH");
  primary.must("SCRIPT", "FLUSH");
  wait_in_sync(replica, primary);
  CHECK(replica("FUNCTION", "LIST") == list());
  CHECK_FALSE(is_cached(replica, script));
  primary.must("FUNCTION", "RESTORE", dump);
  EVENTUALLY(replica("FCALL", "early", 0) == 1);
}

TEST_CASE("EVALSHA works on the new primary after a handoff") {
  Server first;
  Server second;
  Server third;
  Words digests = {first("SCRIPT", "LOAD", "return redis.call('incr', 'k')").text,
                   cache_by_running(first, "before the full sync"),
                   cache_by_running(second, "before it was a replica")};
  replicate(second, first);
  replicate(third, second);
  digests.push_back(first("SCRIPT", "LOAD", "return 'loaded in the stream'").text);
  digests.push_back(cache_by_running(first, "run in the stream"));
  hand_over(first, second);
  for (const std::string& digest : digests)
    CHECK_FALSE(second("EVALSHA", digest, 0, "").is_error());
  for (Server* server : {&first, &third}) {
    EVENTUALLY((*server)("SCRIPT", "EXISTS", digests) == list(1, 1, 1, 1, 1));
  }
}

TEST_CASE("a script that a replica cached reaches every node") {
  Server primary;
  Server middle;
  Server last;
  Server sibling;
  replicate(middle, primary);
  replicate(last, middle);
  replicate(sibling, primary);
  const std::string script = cache_by_running(last, "from the end of the chain");
  EVENTUALLY(is_cached(sibling, script));
  CHECK(is_cached(primary, script));
}

TEST_CASE("a replica's scripts do not disturb a stock primary, and are shared after promotion") {
  Server primary(kRedis);
  Server replica;
  Server chained;
  replicate(replica, primary);
  replicate(chained, replica);
  primary.must("CONFIG", "RESETSTAT");
  const std::string script = cache_by_running(replica, "local");
  Client writer(primary);
  writer.must("SET", "k", 1);
  CHECK(writer("WAIT", 1, 0) == 1);
  CHECK(primary.info_number("sync_partial_ok") == 0);
  CHECK(primary.info_number("total_error_replies") == 0);
  replica.must("REPLICAOF", "NO", "ONE");
  EVENTUALLY(is_cached(chained, script));
}

TEST_CASE("scripts run in a handoff's pause add nothing to the stream, and are shared after it") {
  Server primary;
  Server replica;
  replicate(replica, primary);
  primary.must("DEBUG", "SET-ACTIVE-EXPIRE", 0);
  replica.freeze();
  primary.must("PFADD", "sketch", "a");
  primary.must("SET", "brief", 1, "PX", 50);
  primary.must("FAILOVER", "TO", "127.0.0.1", replica.port());
  wait_for_failover_state(primary, "waiting-for-sync");
  const std::string offset = primary.info("master_repl_offset");

  EVENTUALLY(primary("EVAL_RO", "return redis.call('get', 'brief')", 0) == nil());
  for (const char* command : {"'publish', 'c', 'm'", "'pfcount', 'sketch'", "'del', 'sketch'"}) {
    CHECK(eval(primary, fmt::format("#!lua flags=no-writes\nredis.call({})", command)) ==
          error("ERR Write commands are not allowed"));
  }
  const std::string script = cache_by_running(primary, "in the pause");
  CHECK(primary.info("master_repl_offset") == offset);

  SUBCASE("when it commits") {
    replica.thaw();
    EVENTUALLY(primary.info("last_failover_result") == "ok");
  }
  SUBCASE("when it rolls back") {
    primary.must("FAILOVER", "ABORT");
    replica.thaw();
  }
  EVENTUALLY(replica("EVALSHA_RO", script, 0, "") != error("NOSCRIPT"));
}

TEST_CASE("a script in use stays cached on a replica whose cache turns over") {
  Server primary({"script-cache-size 64kb"});
  Server replica({"script-cache-size 64kb"});
  replicate(replica, primary);
  const std::string hot = primary("SCRIPT", "LOAD", "return redis.call('incr', 'k')").text;
  for (int i = 0; i < 200; ++i) {
    primary.must("EVAL", fmt::format("return {} --{:1000}", i, ""), 0);
    primary.must("EVALSHA", hot, 0);
  }
  wait_in_sync(replica, primary);
  CHECK(replica.info_number("used_memory_scripts_eval") <= 64 * 1024);
  CHECK(is_cached(replica, hot));
  CHECK(replica("GET", "k") == "200");
}

TEST_CASE("a replica runs the scripts in an old primary's stream, and keeps them") {
  Server source;
  source.must("SAVE");
  const std::string snapshot = read_file(source.dir() / "dump.rdb");
  Listener listener;
  Server replica(
      {"script-cache-size 64kb", fmt::format("replicaof 127.0.0.1 {}", listener.port())});
  RawClient link(listener.accept());
  for (std::string name; (name = to_upper(link.receive()[0].text)) != "PSYNC";) {
    link.write(name == "PING" ? "+PONG\r\n" : name == "REPLCONF" ? "+OK\r\n" : "-ERR no\r\n");
  }
  link.write(fmt::format("+FULLRESYNC {} 0\r\n${}\r\n{}", std::string(40, 'a'), snapshot.size(),
                         snapshot));

  const std::string script =
      "redis.pcall('lpop', 'n') redis.call('set', 'random', math.random(1000000)) "
      "redis.call('incr', 'n') error('as on the primary')";
  link.send("EVAL", script, 0);
  for (int i = 0; i < 100; ++i) link.send("EVAL", fmt::format("return {} --{:1000}", i, ""), 0);
  EVENTUALLY(replica.info_number("number_of_cached_scripts") == 101);
  replica.must("SCRIPT", "FLUSH");
  link.send("EVALSHA", source("SCRIPT", "LOAD", script).text, 0);
  EVENTUALLY(replica("GET", "n") == "2");
  CHECK(replica("GET", "random") ==
        eval(source, "math.randomseed(0) return '' .. math.random(1000000)"));
  CHECK(replica.info("replica_diverged") == "0");

  link.send("EVALSHA", std::string(40, 'b'), 0);
  EVENTUALLY(replica.info("replica_diverged") == "1");
}

}  // namespace
}  // namespace baton::test
