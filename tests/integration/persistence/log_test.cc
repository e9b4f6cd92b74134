#include <filesystem>

#include "integration/persistence/logs.h"
#include "support/test.h"

namespace baton::test {
namespace {

namespace fs = std::filesystem;

void write_all_kinds(Server& server, const std::string& tag) {
  server.must("SELECT", 3);
  server.must("SET", "expiring" + tag, tag, "EX", 100'000);
  server.must("RPUSH", "list", "a", tag);
  server.must("SADD", "set", 1, 2, 3, tag);
  server.must("SPOP", "set");
  server.must("XADD", "stream", "*", "field", tag);
  server.must("XGROUP", "CREATE", "stream", tag, 0);
  server.must("PUBLISH", "channel", tag);
  server.must("MULTI");
  server.must("HINCRBYFLOAT", "hash", "field", "0.5");
  server.must("SELECT", 0);
  server.must("ZINCRBY", "sorted", 2, tag);
  server.must("EXEC");
  server.must("EVAL", "redis.call('INCR', 'n'); redis.call('APPEND', 's', redis.call('TIME')[2])",
              0);
  server.must("FUNCTION", "LOAD",
              fmt::format("#!lua name={0}\nredis.register_function('{0}', function() return "
                          "redis.call('INCR', 'calls') end)",
                          tag));
  server.must("FCALL", tag, 0);
}

void move_files(Server& from, Server& to, std::string_view name) {
  fs::remove_all(to.dir() / name);
  fs::copy(from.dir() / name, to.dir() / name);
}

size_t count_parts(Server& server) {
  return static_cast<size_t>(
      std::distance(fs::directory_iterator(server.dir() / "appendonlydir"), {}));
}

Finished check(const auto&... arguments) { return run(words(path_of(kBaton), arguments...)); }

}  // namespace

TEST_CASE("log: under every policy, a kill loses nothing that was acknowledged") {
  for (const char* policy : {"always", "everysec", "no"}) {
    Server server(with_log(policy));
    write_all_kinds(server, "one");
    const std::string before = digest(server);
    kill_and_start(server);
    CHECK(digest(server) == before);
    CHECK(server("FCALL", "one", 0) == 2);
    CHECK(server.info_number("aof_enabled") == 1);
  }
}

TEST_CASE("log: Baton and Redis start on each other's directory, and go on with it") {
  const Program first_program = each_program();
  Server first(first_program, with_log());
  Server second(first_program == kBaton ? kRedis : kBaton, with_log());
  write_all_kinds(first, "base");
  first.must("BGREWRITEAOF");
  wait_for_rewrite(first);
  write_all_kinds(first, "increment");

  second.kill();
  move_files(first, second, "appendonlydir");
  second.start();
  CHECK(digest(second) == digest(first));
  CHECK(second("FCALL", "base", 0) == 3);
  CHECK(second("FCALL", "increment", 0) == 4);
  write_all_kinds(second, "later");

  first.kill();
  move_files(second, first, "appendonlydir");
  first.start();
  CHECK(digest(first) == digest(second));
}

TEST_CASE("log: Baton and Redis start on each other's snapshot of all kinds of data") {
  const Program writer_program = each_program();
  Server writer(writer_program);
  Server reader(writer_program == kBaton ? kRedis : kBaton);
  write_all_kinds(writer, "one");
  writer.must("SAVE");
  reader.kill();
  move_files(writer, reader, "dump.rdb");
  reader.start();
  CHECK(digest(reader) == digest(writer));
  CHECK(reader("FCALL", "one", 0) == 2);
}

TEST_CASE("log: a base of commands, as Redis writes it without a preamble, is loaded") {
  Server redis(kRedis, words(with_log(), "aof-use-rdb-preamble no", "aof-timestamp-enabled yes"));
  write_all_kinds(redis, "base");
  redis.must("BGREWRITEAOF");
  wait_for_rewrite(redis);
  write_all_kinds(redis, "increment");
  Server server;
  server.kill();
  move_files(redis, server, "appendonlydir");
  server.start(with_log());
  CHECK(digest(server) == digest(redis));
}

TEST_CASE("log: the older single file, or else the snapshot, becomes the first base") {
  Server server;
  server.must("SET", "a", 1);
  server.must("SAVE");
  server.kill();
  const std::string single = server.dir() / "appendonly.aof";
  std::string expected = "2";
  SUBCASE("commands") { write_file(single, to_resp({"SET", "a", "2"})); }
  SUBCASE("a snapshot and commands") {
    write_file(single, read_file(server.dir() / "dump.rdb") + to_resp({"INCR", "a"}));
  }
  SUBCASE("only the snapshot file") { expected = "1"; }
  server.start(with_log());
  CHECK(server("GET", "a") == expected);
  EVENTUALLY(!file_exists(single));
  fs::remove(server.dir() / "dump.rdb");
  kill_and_start(server);
  CHECK(server("GET", "a") == expected);
}

TEST_CASE("log: a rewrite keeps the writes that come during it, and removes the old files") {
  Server server(with_log("everysec"));
  fill(server, 10'000);
  Client client(server);
  client.queue("BGREWRITEAOF");
  client.queue("BGREWRITEAOF");
  CHECK(client.receive() == "Background append only file rewriting started");
  CHECK(client.receive() == error("ERR Background append only file rewriting already in progress"));
  while (server.info("aof_rewrite_in_progress") == "1") server.must("APPEND", "key:7", "x");
  CHECK(server.info("aof_last_bgrewrite_status") == "ok");
  EVENTUALLY(count_parts(server) == 3);
  const std::string before = digest(server);
  kill_and_start(server);
  CHECK(digest(server) == before);
  CHECK(server.info_number("rdb_last_load_keys_loaded") == 10'000);
}

TEST_CASE("log: it is rewritten when it has grown, and INFO has its true size") {
  Server server(words(with_log(), "auto-aof-rewrite-min-size 100kb"));
  const int64_t rewrites = server.info_number("aof_rewrites");
  const auto base = static_cast<uint64_t>(server.info_number("aof_current_size")) -
                    fs::file_size(last_increment(server));
  server.must("SET", "k", std::string(50'000, 'v'));
  CHECK(server.info_number("aof_current_size") == base + fs::file_size(last_increment(server)));
  CHECK(server.info_number("aof_rewrites") == rewrites);
  server.must("SET", "k", std::string(60'000, 'v'));
  EVENTUALLY(server.info_number("aof_current_size") < 10'000);
  CHECK(server.info_number("aof_rewrites") == rewrites + 1);
}

TEST_CASE("log: it can be switched on, off and on again at run time") {
  Server server({"appendfsync always"});
  CHECK(server("WAITAOF", 1, 0, 0) == error("ERR WAITAOF cannot be used when numlocal is set"));
  for (const char* tag : {"one", "two"}) {
    server.must("CONFIG", "SET", "appendonly", "no");
    write_all_kinds(server, tag);
    server.must("CONFIG", "SET", "appendonly", "yes");
    server.must("INCR", "while on");
  }
  const std::string before = digest(server);
  server.kill();
  server.start(with_log());
  CHECK(digest(server) == before);
}

TEST_CASE("log: BGREWRITEAOF with the log off leaves a base to start from") {
  Server server;
  server.must("SET", "k", 1);
  server.must("BGREWRITEAOF");
  wait_for_rewrite(server);
  server.restart(with_log());
  CHECK(server("INCR", "k") == 2);
  kill_and_start(server);
  CHECK(server("GET", "k") == "2");
}

TEST_CASE("log: nothing expires until all of it is loaded") {
  Server server;
  server.kill();
  write_file(server.dir() / "appendonly.aof", to_resp({"SET", "kept", "1", "PXAT", "1"}) +
                                                  to_resp({"SET", "gone", "1", "PXAT", "1"}) +
                                                  to_resp({"SUBSCRIBE", "nothing"}) +
                                                  to_resp({"PERSIST", "kept"}));
  server.start(with_log());
  CHECK(server("DBSIZE") == 1);
  CHECK(server("GET", "kept") == "1");
}

TEST_CASE("log: DEBUG LOADAOF gives what the log holds, and logs nothing again") {
  Server server(with_log("everysec"));
  Server replica;
  replicate(replica, server);
  write_all_kinds(server, "one");
  const std::string before = digest(server);
  server.must("DEBUG", "POPULATE", 3);
  CHECK(server("DEBUG", "LOADAOF") == "OK");
  CHECK(digest(server) == before);
  wait_in_sync(replica, server);
  CHECK(digest(replica) == before);
  kill_and_start(server);
  CHECK(digest(server) == before);
}

TEST_CASE("log: cut short anywhere, it loads up to its last whole transaction") {
  Server server(with_log());
  server.must("SET", "a", 1);
  const std::string path = last_increment(server);
  const size_t whole = fs::file_size(path);
  server.must("EVAL", "redis.call('INCR', 'a'); redis.call('SET', 'b', 1)", 0);
  const std::string bytes = read_file(path);
  for (size_t size = whole + 1; size < bytes.size(); size += 5) {
    CAPTURE(size);
    server.kill();
    // A loss of power may leave zeros in place of the rest.
    write_file(path, bytes.substr(0, size) + std::string(size % 2 * 100, '\0'));
    server.start();
    CHECK(server("MGET", "a", "b") == list("1", nil()));
  }
  CHECK(server.logged(fmt::format("is cut short. Loaded it up to offset {}", whole)));
  server.must("SET", "b", 2);
  kill_and_start(server);
  CHECK(server("MGET", "a", "b") == list("1", "2"));

  server.kill();
  write_file(path, bytes.substr(0, bytes.size() - 1));
  server.launch({"aof-load-truncated no"});
  CHECK(server.wait_for_exit() == 1);
  CHECK(fs::file_size(path) == bytes.size() - 1);
}

TEST_CASE("log: damage in the middle stops start-up and names the offset, until it is fixed") {
  Server server(with_log());
  server.must("SET", "a", 1);
  const std::string path = last_increment(server);
  const size_t offset = fs::file_size(path);
  server.must("SET", "b", "0123456789");
  server.must("SET", "c", 1);
  CHECK(check("--check-aof", manifest_of(server)).status == 0);
  CHECK(contains(check("--check-aof", manifest_of(server), "--fix").output, "in use"));
  server.kill();
  std::string bytes = read_file(path);
  SUBCASE("not a command") { bytes[offset] = '?'; }
  SUBCASE("a length that is too small") { bytes.replace(bytes.find("$10"), 3, "$8"); }
  SUBCASE("a length that reaches past the end") { bytes.replace(bytes.find("$10"), 3, "$99"); }
  write_file(path, bytes);

  server.launch();
  CHECK(server.wait_for_exit() == 1);
  const std::string place = fmt::format("{}: at offset {}", path, offset);
  CHECK(server.logged(place));
  const Finished checked = check("--check-aof", manifest_of(server));
  CHECK(checked.status == 1);
  CHECK(contains(checked.output, place));
  CHECK(read_file(path) == bytes);

  const Finished fixed = check("--check-aof", manifest_of(server), "--fix");
  REQUIRE(fixed.status == 0);
  const size_t name = fixed.output.rfind(' ') + 1;
  CHECK(read_file(fixed.output.substr(name, fixed.output.size() - name - 1)) ==
        bytes.substr(offset));
  server.start();
  CHECK(server("KEYS", "*") == list("a"));
}

TEST_CASE("log: a missing part, a bad manifest or an unknown command stops start-up") {
  Server server(with_log());
  server.must("SET", "a", 1);
  server.kill();
  std::string cause;
  SUBCASE("increment") { fs::remove(cause = last_increment(server)); }
  SUBCASE("manifest") {
    fs::remove(manifest_of(server));
    cause = manifest_of(server) + " is missing";
  }
  SUBCASE("a path in the manifest") {
    write_file(manifest_of(server), "# note\nfile ../x seq 1 type b\n");
    cause = "line 2";
  }
  SUBCASE("command") {
    write_file(last_increment(server), to_resp({"JSON.SET", "k"}));
    cause = "at offset 0: ERR unknown command 'JSON.SET'";
  }
  server.launch();
  CHECK(server.wait_for_exit() == 1);
  CHECK(server.logged(cause));
}

TEST_CASE("log: --check-rdb tells a sound snapshot from a damaged one") {
  Server server;
  fill(server, 10);
  server.must("SAVE");
  const std::string path = server.dir() / "dump.rdb";
  const Finished sound = check("--check-rdb", path);
  CHECK(sound.status == 0);
  CHECK(contains(sound.output, "is valid: 10 keys"));
  write_file(path, read_file(path).substr(0, 150));
  CHECK(check("--check-rdb", path).status == 1);
  CHECK(check("--check-rdb").status == 1);
}

TEST_CASE("log: two servers cannot share data files") {
  Words directives = with_log();
  SUBCASE("the log") {}
  SUBCASE("the snapshot") { directives = {"save 100 1"}; }
  Server first(directives);
  Server second;
  second.stop();
  second.launch(words("dir " + first.dir().path(), directives));
  CHECK(second.wait_for_exit() == 1);
  CHECK(second.logged("is in use by another server"));

  first.must("SAVE");
  second.start({"appendonly no", "save \"\""});
  CHECK(second("SAVE") == containing("is in use by another server"));
  second.restart(words(directives, "dbfilename own.rdb", "appendfilename own.aof"));
  CHECK(second("SAVE") == "OK");
}

}  // namespace baton::test
