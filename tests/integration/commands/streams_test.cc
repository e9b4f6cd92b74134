// What the differential test cannot see of streams: what Redis 7.2 added, blocking, and
// replication.

#include "integration/differential/comparisons.h"
#include "support/played_primary.h"
#include "support/test.h"

namespace baton::test {
namespace {

Expected entry(std::string_view id) { return list(id, list("f", "v")); }

// Adds the entries 1-0 to count-0, and the group g.
void add_stream(Server& server, int count) {
  server.must("XGROUP", "CREATE", "s", "g", 0, "MKSTREAM");
  for (int ms = 1; ms <= count; ++ms) server.must("XADD", "s", ms, "f", "v");
}

// Sends a command, and waits until it is blocked.
void block(Server& server, Client& client, const auto&... parts) {
  const int64_t before = server.info_number("blocked_clients");
  client.send(parts...);
  EVENTUALLY(server.info_number("blocked_clients") == before + 1);
}

void block_in_group(Server& server, Client& client, std::string_view consumer) {
  block(server, client, "XREADGROUP", "GROUP", "g", consumer, "BLOCK", 0, "STREAMS", "s", ">");
}

// All that a replica must share with its primary.
Response full_state(Server& server) {
  Response state = server.must("XINFO", "STREAM", "s", "FULL", "COUNT", 0);
  for (const char* field : {"radix-tree-keys", "radix-tree-nodes", "seen-time", "active-time"}) {
    state = without_field(std::move(state), field);
  }
  return state;
}

TEST_CASE("streams: a consumer is seen when it asks, and active when it gets entries") {
  Server server;
  add_stream(server, 0);
  const auto consumer = [&] {
    return server("XINFO", "STREAM", "s", "FULL").field("groups")[0].field("consumers")[0];
  };
  CHECK(server("XREADGROUP", "GROUP", "g", "c", "STREAMS", "s", ">") == nil());
  CHECK(consumer().field("active-time") == -1);
  CHECK(server("XINFO", "CONSUMERS", "s", "g")[0].field("inactive") == -1);

  server.must("XADD", "s", 1, "f", "v");
  server.must("XREADGROUP", "GROUP", "g", "c", "STREAMS", "s", ">");
  const int64_t active = consumer().field("active-time").integer();
  CHECK(consumer().field("seen-time") == active);
  EVENTUALLY(server("XINFO", "CONSUMERS", "s", "g")[0].field("inactive").integer() > 0);
  server.must("XREADGROUP", "GROUP", "g", "c", "STREAMS", "s", ">");
  CHECK(consumer().field("seen-time").integer() > active);
  CHECK(consumer().field("active-time") == active);
  server.must("XCLAIM", "s", "g", "c", 0, 1);
  CHECK(consumer().field("active-time").integer() > active);
}

TEST_CASE("streams: chosen ids rise, and run out without wrapping") {
  Server server;
  const int64_t before = unix_now();
  const int64_t ms = std::stoll(server("XADD", "s", "*", "f", "v").text);
  CHECK((before <= ms && ms <= unix_now()));
  server.must("XSETID", "s", "99999999999999-18446744073709551615");
  CHECK(server("XADD", "s", "99999999999999-*", "f", "v") == containing("equal or smaller"));
  CHECK(server("XADD", "s", "*", "f", "v") == "100000000000000-0");
}

TEST_CASE("streams: XREAD waits for what follows the id that $ stood for") {
  Server server;
  add_stream(server, 1);
  Client first(server);
  Client far_ahead(server);
  block(server, first, "XREAD", "BLOCK", 0, "STREAMS", "missing", "s", "$", "$");
  block(server, far_ahead, "XREAD", "BLOCK", 0, "STREAMS", "s", 5);
  server.must("MULTI");
  server.must("XADD", "s", 2, "f", "v");
  server.must("XADD", "s", 3, "f", "v");
  server.must("EXEC");
  CHECK(first.receive() == list(list("s", list(entry("2-0"), entry("3-0")))));

  server.must("SET", "s", "another type");
  server.must("DEL", "s");
  CHECK(far_ahead.silent());
  server.must("XADD", "s", 6, "f", "v");
  CHECK(far_ahead.receive() == list(list("s", list(entry("6-0")))));
}

TEST_CASE("streams: blocked consumers are served in the order of arrival") {
  Server server;
  add_stream(server, 0);
  Client first(server);
  Client second(server);
  block_in_group(server, first, "z");
  block_in_group(server, second, "a");
  server.must("XADD", "s", 1, "f", "v");
  CHECK(first.receive() == list(list("s", list(entry("1-0")))));
  CHECK(second.silent());
  server.must("XADD", "s", 2, "f", "v");
  CHECK(second.receive() == list(list("s", list(entry("2-0")))));
  CHECK(server("XPENDING", "s", "g")[3] == list(list("a", "1"), list("z", "1")));
}

TEST_CASE("streams: a blocked consumer hears that its group is gone") {
  Server server;
  Client client(server);
  for (const auto& [command, code] : {std::pair{words("XGROUP", "DESTROY", "s", "g"), "NOGROUP"},
                                      {words("DEL", "s"), "NOGROUP"},
                                      {words("FLUSHALL"), "NOGROUP"},
                                      {words("SET", "s", 1), "WRONGTYPE"}}) {
    add_stream(server, 0);
    block_in_group(server, client, "c");
    server.must(command);
    CHECK(client.receive() == error(code));
  }
}

TEST_CASE("streams: a replica ends with the same entries, groups and pending entries") {
  for (const Program program : {kRedis, kBaton}) {
    Server primary({"stream-node-max-entries 3"});
    Server replica(program);
    replicate(replica, primary);
    add_stream(primary, 1200);
    for (const Words& command : {
             words("XREADGROUP", "GROUP", "g", "a", "COUNT", 600, "STREAMS", "s", ">"),
             words("XREADGROUP", "GROUP", "g", "b", "COUNT", 5, "NOACK", "STREAMS", "s", ">"),
             words("XDEL", "s", 2, 12, 20),
             words("XREADGROUP", "GROUP", "g", "a", "COUNT", 4, "STREAMS", "s", 0),
             words("XCLAIM", "s", "g", "c", 0, 1, 2, 5, 700, "IDLE", 5000, "FORCE"),
             words("XCLAIM", "s", "g", "d", 0, 9999, "LASTID", 800),
             words("XAUTOCLAIM", "s", "g", "e", 0, 10, "COUNT", 5),
             words("XACK", "s", "g", 30),
             words("XADD", "s", "MAXLEN", "~", 1100, "LIMIT", 50, "1200-*", "f", "v"),
             words("XTRIM", "s", "MINID", "~", 111),
             words("XADD", "s", "MINID", 113, "*", "f", "v"),
             words("XREADGROUP", "GROUP", "g", "a", "STREAMS", "s", ">"),
             words("XREADGROUP", "GROUP", "g", "finds nothing", "STREAMS", "s", ">"),
         }) {
      CAPTURE(to_resp(command));
      const Response before = full_state(primary);
      primary.must(command);
      wait_in_sync(replica, primary);
      CHECK(full_state(primary) != before);
      CHECK(full_state(replica) == full_state(primary));
    }

    Client client(primary);
    block_in_group(primary, client, "waits");
    wait_in_sync(replica, primary);
    CHECK(full_state(replica) == full_state(primary));
    primary.must("XADD", "s", "*", "f", "v");
    CHECK(client.receive().size() == 1);
    wait_in_sync(replica, primary);
    CHECK(full_state(replica) == full_state(primary));
  }
}

TEST_CASE("streams: a read that finds nothing is not replicated") {
  Server primary({"repl-ping-replica-period 3600"});
  Server replica;
  replicate(replica, primary);
  add_stream(primary, 0);
  primary.must("XGROUP", "CREATECONSUMER", "s", "g", "c");
  const int64_t offset = primary.info_number("master_repl_offset");
  primary.must("XREADGROUP", "GROUP", "g", "c", "STREAMS", "s", ">");
  primary.must("XAUTOCLAIM", "s", "g", "c", 0, 0);
  primary.must("XTRIM", "s", "MAXLEN", "~", 0);
  CHECK(primary.info_number("master_repl_offset") == offset);
}

TEST_CASE("streams: a Redis primary's trims and claims are followed") {
  Server primary(kRedis, {"stream-node-max-entries 3"});
  Server replica;
  replicate(replica, primary);
  add_stream(primary, 30);
  primary.must("XREADGROUP", "GROUP", "g", "a", "STREAMS", "s", ">");
  primary.must("XADD", "s", "MAXLEN", "~", 5, "LIMIT", 7, "*", "f", "v");
  primary.must("XTRIM", "s", "MINID", "~", 20, "LIMIT", 4);
  primary.must("XAUTOCLAIM", "s", "g", "b", 0, 0, "COUNT", 12);
  wait_in_sync(replica, primary);
  CHECK(replica("XLEN", "s") == 22);
  CHECK(replica("XRANGE", "s", "-", "+") == primary("XRANGE", "s", "-", "+"));
  CHECK(replica("XPENDING", "s", "g") == primary("XPENDING", "s", "g"));
}

TEST_CASE("streams: the options of Redis 8 are taken from a primary alone") {
  const Listener listener;
  Server replica({fmt::format("replicaof 127.0.0.1 {}", listener.port())});
  RawClient link = start_empty_stream(listener);
  const int64_t ahead = unix_now() + 3'600'000;
  link.send("XADD", "s", "IDMPAUTO", "producer", 1, "f", "v");
  link.send("XADD", "s", "KEEPREF", "IDMP", "producer", "id", 2, "f", "v");
  // That is how Redis passes on a duplicate, which it has not added.
  link.send("XADD", "s", "IDMP", "producer", "id", "*", "f", "v");
  for (const int ms : {3, 4}) link.send("XADD", "s", ms, "f", "v");
  link.send("XGROUP", "CREATE", "s", "g", 4);
  link.send("XCLAIM", "s", "g", "c", 0, 1, 2, 4, "TIME", ahead, "FORCE", "JUSTID");
  link.send("XTRIM", "s", "MINID", "=", 2, "DELREF");
  link.send("XADD", "s", "ACKED", "MAXLEN", "=", 0, 5, "f", "v");
  EVENTUALLY(replica("XRANGE", "s", "-", "+") == list(entry("2-0"), entry("4-0"), entry("5-0")));
  CHECK(full_state(replica).field("groups")[0].field("pending") ==
        list(list("2-0", "c", ahead, 1), list("4-0", "c", ahead, 1)));
  CHECK(replica("XPENDING", "s", "g", "-", "+", 1) == list(list("2-0", "c", 0, 1)));

  replica.must("REPLICAOF", "NO", "ONE");
  CHECK(replica("XTRIM", "s", "MAXLEN", 0, "ACKED") == error("ERR syntax"));
}

TEST_CASE("streams: XACKDEL does not log its key once for each id") {
  const std::string key(100'000, 'k');
  Server server;
  Server replica;
  replicate(replica, server);
  for (int id = 1; id <= 4; ++id) server.must("XADD", key, id, "f", "v");
  server.must("XGROUP", "CREATE", key, "g", 0);
  server.must("XREADGROUP", "GROUP", "g", "c", "STREAMS", key, ">");
  const int64_t before = server.info_number("master_repl_offset");
  CHECK(server("XACKDEL", key, "g", "IDS", 3, 1, 2, 3) == list(1, 1, 1));
  CHECK(server.info_number("master_repl_offset") - before < 3 * std::ssize(key));
  wait_in_sync(replica, server);
  CHECK(replica("XLEN", key) == 1);
  CHECK(replica("XPENDING", key, "g")[0] == 1);
}

TEST_CASE("streams: XDELEX and XACKDEL heed the groups, and Redis 7.0 can follow them") {
  Server server;
  Server redis(kRedis);
  replicate(redis, server);
  add_stream(server, 5);
  server.must("XGROUP", "CREATE", "s", "h", 0);
  server.must("XREADGROUP", "GROUP", "g", "c", "COUNT", 4, "STREAMS", "s", ">");
  server.must("XREADGROUP", "GROUP", "h", "c", "COUNT", 3, "STREAMS", "s", ">");
  CHECK(server("XDELEX", "s", "ACKED", "IDS", 2, 1, 5) == list(2, 2));
  CHECK(server("XDELEX", "s", "IDS", 2, 1, 1) == list(1, -1));
  CHECK(server("XACKDEL", "s", "g", "ACKED", "IDS", 2, 2, 2) == list(2, -1));
  CHECK(server("XACKDEL", "s", "h", "IDS", 2, 2, 4, "ACKED") == list(1, -1));
  CHECK(server("XACKDEL", "s", "g", "DELREF", "IDS", 1, 3) == list(1));
  CHECK(server("XACKDEL", "s", "none", "IDS", 1, 4) == list(-1));
  CHECK(server("XDELEX", "none", "IDS", 1, 4) == list(-1));
  CHECK(server("XDELEX", "s", "IDS", 2, 4) == error("ERR The `numids`"));
  CHECK(server("XDELEX", "s", "IDS", 2, 4, "x") == error("ERR Invalid stream ID"));
  wait_in_sync(redis, server);
  for (Server* node : {&server, &redis}) {
    CHECK((*node)("XRANGE", "s", "-", "+") == list(entry("4-0"), entry("5-0")));
    CHECK((*node)("XPENDING", "s", "g") == list(2, "1-0", "4-0", list(list("c", "2"))));
    CHECK((*node)("XPENDING", "s", "h") == list(1, "1-0", "1-0", list(list("c", "1"))));
  }
}

TEST_CASE("streams: groups survive a snapshot, and a payload that goes through Redis") {
  Server server;
  Server redis(kRedis);
  add_stream(server, 700);
  server.must("XREADGROUP", "GROUP", "g", "a", "COUNT", 300, "STREAMS", "s", ">");
  server.must("XDEL", "s", 7);
  const Response before = full_state(server);
  server.must("SAVE");
  server.restart();
  CHECK(full_state(server) == before);
  redis.must("RESTORE", "s", 0, server("DUMP", "s").text);
  CHECK(full_state(redis) == before);
  server.must("RESTORE", "s", 0, redis("DUMP", "s").text, "REPLACE");
  CHECK(full_state(server) == before);
}

}  // namespace
}  // namespace baton::test
