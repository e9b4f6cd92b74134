// What the comparison with redis-server 7.0 cannot see, as that has no field expiry.

#include "support/played_primary.h"
#include "support/test.h"

namespace baton::test {
namespace {

// In the year 2100.
constexpr int64_t kLater = 4'102'444'800'000;

Words fields(const auto&... names) { return words("FIELDS", sizeof...(names), names...); }

// Directives that run the test once for each form of hash.
Words each_form() {
  Words directives;
  SUBCASE("packed") {}
  SUBCASE("table") { directives = {"hash-max-listpack-entries 0"}; }
  return directives;
}

TEST_CASE("fields get deadlines under conditions, and lose them") {
  Server s(each_form());
  s.must("HSET", "h", "a", 1, "b", 2);
  CHECK(s("HEXPIRE", "none", 100, fields("a", "b")) == list(-2, -2));
  CHECK(s("HPEXPIREAT", "h", kLater, "XX", fields("a", "x")) == list(0, -2));
  CHECK(s("HPEXPIREAT", "h", kLater, "GT", fields("a")) == list(0));
  CHECK(s("HPEXPIREAT", "h", kLater, "NX", fields("a", "a")) == list(1, 0));
  CHECK(s("HPEXPIREAT", "h", kLater, "GT", fields("a")) == list(0));
  CHECK(s("HPEXPIREAT", "h", kLater + 1, fields("a", "b"), "XX", "GT") == list(1, 0));
  CHECK(s("HPEXPIRETIME", "h", fields("a", "b", "x")) == list(kLater + 1, -1, -2));
  CHECK(s("HEXPIRETIME", "h", fields("a")) == list((kLater / 1000) + 1));
  CHECK(s("HEXPIREAT", "h", (kLater / 1000) + 1, "LT", fields("a", "b")) == list(0, 1));
  CHECK(s("HPERSIST", "h", fields("a", "a", "x")) == list(1, -1, -2));
  CHECK(s("HPERSIST", "none", fields("a")) == list(-2));
  CHECK(s("HTTL", "none", fields("a")) == list(-2));

  // Time stands still in a transaction.
  s.must("MULTI");
  s.must("HEXPIRE", "h", 100, fields("a"));
  s.must("HPEXPIRE", "h", 100'001, fields("b"));
  s.must("HTTL", "h", fields("a", "b"));
  s.must("HPTTL", "h", fields("a", "b"));
  CHECK(s("EXEC") == list(list(1), list(1), list(100, 101), list(100'000, 100'001)));

  CHECK(s("HEXPIRE", "h", 0, fields("a", "a")) == list(2, -2));
  CHECK(s("HEXPIREAT", "h", 1, fields("b")) == list(2));
  CHECK(s("EXISTS", "h") == 0);
}

TEST_CASE("adding to a field keeps its deadline, and overwriting it does not") {
  Server s(each_form());
  s.must("HSETEX", "h", "PXAT", kLater, "FIELDS", 4, "a", 1, "b", 1, "c", 1, "d", 1);
  CHECK(s("HINCRBY", "h", "a", 1000) == 1001);
  CHECK(s("HINCRBYFLOAT", "h", "b", 0.5) == "1.5");
  CHECK(s("HSET", "h", "c", 1) == 0);
  CHECK(s("HSETNX", "h", "d", 2) == 0);
  s.must("COPY", "h", "copy");
  s.must("RENAME", "copy", "h");
  CHECK(s("HPEXPIRETIME", "h", fields("a", "b", "c", "d")) == list(kLater, kLater, -1, kLater));
}

TEST_CASE("HSETEX, HGETEX and HGETDEL") {
  Server s(each_form());
  const Words a_and_b = words("FIELDS", 2, "a", 1, "b", 2);
  CHECK(s("HSETEX", "h", "XX", a_and_b) == 0);
  CHECK(s("HSETEX", "h", "FXX", a_and_b) == 0);
  CHECK(s("HSETEX", "h", "EX", 0, a_and_b) == 1);
  CHECK(s("EXISTS", "h") == 0);
  CHECK(s("HSETEX", "h", "NX", "FNX", "PXAT", kLater, "FIELDS", 1, "a", 0) == 1);
  for (const char* condition : {"NX", "FNX", "FXX"}) {
    CHECK(s("HSETEX", "h", condition, a_and_b) == 0);
  }
  CHECK(s("HSETEX", "h", a_and_b, "XX", "KEEPTTL") == 1);
  CHECK(s("HGETEX", "h", fields("a", "b", "x")) == list("1", "2", nil()));
  CHECK(s("HPEXPIRETIME", "h", fields("a", "b")) == list(kLater, -1));
  CHECK(s("HSETEX", "h", "FXX", a_and_b) == 1);
  CHECK(s("HPEXPIRETIME", "h", fields("a", "b")) == list(-1, -1));

  CHECK(s("HGETEX", "h", "EXAT", kLater / 1000, fields("a", "b")) == list("1", "2"));
  CHECK(s("HGETEX", "h", "PERSIST", fields("a")) == list("1"));
  CHECK(s("HPEXPIRETIME", "h", fields("a", "b")) == list(-1, kLater));
  CHECK(s("HGETEX", "h", "PX", 0, fields("b", "b")) == list("2", nil()));
  CHECK(s("HGETDEL", "h", fields("a", "a", "b")) == list("1", nil(), nil()));
  CHECK(s("HGETDEL", "h", fields("a")) == list(nil()));
  CHECK(s("EXISTS", "h") == 0);
}

TEST_CASE("bad arguments about fields are refused, and change nothing") {
  Server s;
  s.must("HSET", "h", "a", 1);
  s.must("SET", "string", 1);
  const Expected wrong_count = error("ERR The `numfields` parameter must match");
  CHECK(s("HEXPIRE", "h", 9, "FIELDS", 2, "a") == wrong_count);
  CHECK(s("HEXPIRE", "h", 9, "FIELDS", 1, "a", "b") == wrong_count);
  CHECK(s("HSETEX", "h", "FIELDS", 1, "a", 2, "b") == wrong_count);
  CHECK(s("HSETEX", "h", "FIELDS", INT64_MAX, "a", 2) == wrong_count);
  CHECK(s("HGETDEL", "h", "FIELDS", 0, "a") == error("ERR Number of fields must be a positive"));
  CHECK(s("HTTL", "h", 1, "a", "b") == error("ERR Mandatory argument FIELDS is missing"));
  CHECK(s("HEXPIRE", "h", 9, "NX", "GT", fields("a")) == containing("not compatible"));
  CHECK(s("HEXPIRE", "h", "x", fields("a")) == error("ERR value is not an integer"));
  CHECK(s("HEXPIRE", "h", -1, fields("a")) == error("ERR invalid expire time, must be >= 0"));
  CHECK(s("HEXPIRE", "h", INT64_MAX, fields("a")) == error("ERR invalid expire time in 'hexpire'"));
  CHECK(s("HGETEX", "h", "PXAT", int64_t{1} << 46, fields("a")) == error("ERR invalid expire"));
  CHECK(s("HGETEX", "h", "EX", 9, "PERSIST", fields("a")) == error("ERR Only one of EX"));
  CHECK(s("HSETEX", "h", "FNX", "FXX", "FIELDS", 1, "a", 2) == error("ERR Only one of FXX or FNX"));
  for (const char* command : {"HTTL", "HPERSIST", "HGETEX", "HGETDEL"}) {
    CHECK(s(command, "string", fields("a")) == error("WRONGTYPE"));
  }
  CHECK(s("HEXPIRE", "string", 9, fields("a")) == error("WRONGTYPE"));
  CHECK(s("HSETEX", "string", "FIELDS", 1, "a", 1) == error("WRONGTYPE"));
  CHECK(s("HRANDFIELD", "h", -INT64_MAX) == error("ERR value is out of range"));
  CHECK(s("HGETALL", "h") == list("a", "1"));
  CHECK(s("OBJECT", "ENCODING", "h") == "listpack");
}

TEST_CASE("changes to fields are notified, and fields expire unasked") {
  Server s({"notify-keyspace-events Khg"});
  Client events(s);
  events.must("SUBSCRIBE", "__keyspace@0__:h");
  s.must("HSETEX", "h", "EX", 100, "FIELDS", 3, "a", 1, "b", 2, "c", 3);
  s.must("HEXPIRE", "h", 100, "NX", fields("a"));
  s.must("HPERSIST", "h", fields("a"));
  s.must("HGETDEL", "h", fields("a"));
  s.must("HEXPIRE", "h", 0, fields("b"));
  s.must("HGETEX", "h", "PX", 1, fields("c"));
  for (const char* event :
       {"hset", "hexpire", "hpersist", "hdel", "hdel", "hexpire", "hexpired", "del"}) {
    CHECK(events.receive()[2] == event);
  }
  CHECK(s("DBSIZE") == 0);
}

TEST_CASE("a replica hides expired fields until its primary removes them") {
  Server primary;
  Server replica(each_form());
  primary.must("DEBUG", "SET-ACTIVE-EXPIRE", 0);
  replicate(replica, primary);
  primary.must("HSET", "h", "kept", 1, "gone", 2);
  primary.must("HPEXPIRE", "h", 1, fields("gone"));
  primary.must("HSETEX", "all gone", "PX", 1, "FIELDS", 1, "a", 1);
  wait_in_sync(replica, primary);

  EVENTUALLY(replica("EXISTS", "all gone") == 0);
  CHECK(replica("DBSIZE") == 2);
  CHECK(replica("HLEN", "h") == 1);
  CHECK(replica("HGET", "h", "gone") == nil());
  CHECK(replica("HMGET", "h", "gone", "kept") == list(nil(), "1"));
  CHECK(replica("HEXISTS", "h", "gone") == 0);
  CHECK(replica("HSTRLEN", "h", "gone") == 0);
  CHECK(replica("HKEYS", "h") == list("kept"));
  CHECK(replica("HVALS", "h") == list("1"));
  CHECK(replica("HGETALL", "h") == list("kept", "1"));
  CHECK(replica("HSCAN", "h", 0) == list("0", list("kept", "1")));
  CHECK(replica("HSCAN", "h", 0, "NOVALUES") == list("0", list("kept")));
  CHECK(replica("HRANDFIELD", "h", 5) == list("kept"));
  CHECK(replica("HRANDFIELD", "h", -50) == Words(50, "kept"));
  CHECK(replica("HTTL", "h", fields("gone", "kept")) == list(-2, -1));

  CHECK(primary("HINCRBY", "h", "gone", 5) == 5);
  CHECK(primary("HLEN", "all gone") == 0);
  wait_in_sync(replica, primary);
  CHECK(replica("HGET", "h", "gone") == "5");
  CHECK(replica("DBSIZE") == 1);
}

TEST_CASE("replicas are told what was done to fields") {
  Server primary;
  Server replica;
  const Relay relay(primary.port());
  replicate(replica, primary, relay.port());
  const auto sends = [&](const Words& command, std::initializer_list<Words> effects) {
    const size_t before = relay.transcript(kToClient).size();
    primary.must(command);
    wait_in_sync(replica, primary);
    std::string expected;
    for (const Words& effect : effects) expected += to_resp(effect);
    return contains(relay.transcript(kToClient).substr(before), expected);
  };
  const auto expire = [](int64_t deadline, const Words& names) {
    return words("HPEXPIREAT", "h", deadline, names);
  };
  CHECK(sends(words("HSETEX", "h", "FNX", "FIELDS", 1, "a", 1), {words("HSET", "h", "a", 1)}));
  CHECK(sends(words("HINCRBYFLOAT", "h", "a", 0.5), {words("HSET", "h", "a", "1.5")}));
  CHECK(sends(
      words("HSETEX", "h", "EXAT", kLater / 1000, "FIELDS", 2, "b", 1, "c", 1),
      {{"MULTI"}, words("HSET", "h", "b", 1, "c", 1), expire(kLater, fields("b", "c")), {"EXEC"}}));
  CHECK(sends(words("HINCRBYFLOAT", "h", "b", 1),
              {words("HSET", "h", "b", 2), expire(kLater, fields("b"))}));
  CHECK(sends(words("HSETEX", "h", "KEEPTTL", "FIELDS", 2, "a", 3, "b", 3),
              {words("HSET", "h", "a", 3, "b", 3), expire(kLater, fields("b")), {"EXEC"}}));
  CHECK(sends(words("HPEXPIREAT", "h", kLater + 5, "NX", fields("a", "b", "x")),
              {expire(kLater + 5, fields("a"))}));
  CHECK(sends(words("HGETEX", "h", "PERSIST", fields("a", "x")),
              {words("HPERSIST", "h", fields("a"))}));
  CHECK(sends(words("HGETDEL", "h", fields("c", "x")), {words("HDEL", "h", "c")}));
  CHECK(sends(words("HEXPIRE", "h", 0, fields("b")), {words("HDEL", "h", "b")}));

  primary.must("HEXPIRE", "h", 1000, fields("a"));
  wait_in_sync(replica, primary);
  const int64_t deadline = primary("HPEXPIRETIME", "h", fields("a"))[0].integer();
  CHECK(contains(relay.transcript(kToClient), to_resp(expire(deadline, fields("a")))));
  CHECK(replica("HPEXPIRETIME", "h", fields("a")) == list(deadline));
}

TEST_CASE("a primary is obeyed in every form, and whatever the deadline") {
  const Listener listener;
  Server replica({fmt::format("replicaof 127.0.0.1 {}", listener.port())});
  RawClient link = start_empty_stream(listener);
  const int64_t distant = int64_t{1} << 60;
  link.send("HSETEX", "h", "PXAT", 1, "FIELDS", 2, "a", 1, "b", 2);
  link.send("HINCRBY", "h", "a", 10);
  link.send("HSETEX", "h", "XX", "FXX", "KEEPTTL", "FIELDS", 1, "b", 20);
  link.send("HPERSIST", "h", fields("a"));
  link.send("HPEXPIREAT", "h", distant, "XX", "GT", fields("b"));
  EVENTUALLY(replica("HPEXPIRETIME", "h", fields("a", "b")) == list(-1, distant));
  CHECK(replica("HMGET", "h", "a", "b") == list("11", "20"));
}

TEST_CASE("a restored hash reaches replicas in the old format, and its deadlines after it") {
  Server s(each_form());
  s.must("HSET", "h", "a", 1, "b", 2);
  s.must("HPEXPIREAT", "h", kLater, fields("a"));
  const std::string payload = s("DUMP", "h").text;
  s.must("DEL", "h");
  Server replica;
  replicate(replica, s);
  Client monitor(replica);
  monitor.must("MONITOR");
  s.must("RESTORE", "h", 0, payload);
  std::string line;
  while (!contains(line, "RESTORE")) line = monitor.receive().text;
  CHECK(contains(line, R"("RESTORE" "h" "0" "\x04)"));
  EVENTUALLY(replica("HPEXPIRETIME", "h", fields("a", "b")) == list(kLater, -1));
}

TEST_CASE("a restored hash's key is not logged once for each deadline") {
  constexpr int kFields = 100;
  const std::string key(1 << 20, 'k');
  Server s;
  Server replica;
  replicate(replica, s);
  for (const int64_t step : {0, 1}) {
    for (int i = 0; i < kFields; ++i) {
      s.must("HSET", "h", i, i);
      s.must("HPEXPIREAT", "h", kLater + step * i, fields(i));
    }
    const int64_t before = s.info_number("master_repl_offset");
    s.must("RESTORE", key, 0, s("DUMP", "h").text, "REPLACE");
    CHECK(s.info_number("master_repl_offset") - before < 3 * std::ssize(key));
    wait_in_sync(replica, s);
    CHECK(replica("HPEXPIRETIME", key, fields(0, 99)) == list(kLater, kLater + step * 99));
  }
}

TEST_CASE("deadlines of fields survive a restart, a full sync and DUMP") {
  Server s(each_form());
  s.must("DEBUG", "SET-ACTIVE-EXPIRE", 0);
  s.must("HSET", "h", "a", 1, "b", 2, "gone", 3);
  s.must("HPEXPIREAT", "h", kLater, fields("a"));
  s.must("RESTORE", "restored", 0, s("DUMP", "h").text);
  s.must("HPEXPIRE", "h", 1, fields("gone"));
  s.must("SAVE");
  s.restart();
  Server replica;
  replicate(replica, s);
  const Words all = fields("a", "b", "gone");
  for (Server* server : {&replica, &s}) {
    EVENTUALLY((*server)("HPEXPIRETIME", "h", all) == list(kLater, -1, -2));
    CHECK((*server)("HPEXPIRETIME", "restored", all) == list(kLater, -1, -1));
  }
}

}  // namespace
}  // namespace baton::test
