#include <sys/stat.h>

#include <cstdio>

#include "support/test.h"

namespace baton::test {

TEST_CASE("snapshot file: Baton and Redis load each other's") {
  const Program writer_program = each_program();
  Server writer(writer_program);
  Server reader(writer_program == kBaton ? kRedis : kBaton);
  fill(writer, 2000, 100);
  writer.must("SELECT", 9);
  writer.must("SET", "expiring", 1234567, "EX", 100'000);
  CHECK(writer("SAVE") == "OK");

  reader.kill();
  write_file(reader.dir() / "dump.rdb", read_file(writer.dir() / "dump.rdb"));
  reader.start();
  CHECK(digest(reader) == digest(writer));
  reader.must("SELECT", 9);
  CHECK(reader("PEXPIRETIME", "expiring") == writer("PEXPIRETIME", "expiring"));
}

TEST_CASE("snapshot file: BGSAVE holds the data as it was when it began") {
  Server server({"dbfilename other.rdb"});
  fill(server, 20'000);
  const std::string at_start = digest(server);
  Client client(server);
  client.queue("BGSAVE");
  client.queue("BGSAVE");
  client.queue("SAVE");
  client.queue("MSET", "key:1", "changed", "new", 1);
  client.queue("DEL", "key:2");
  CHECK(client.receive() == "Background saving started");
  CHECK(client.receive() == error("ERR Background save already in progress"));
  CHECK(client.receive() == error("ERR Background save already in progress"));
  EVENTUALLY(server.info_number("rdb_bgsave_in_progress") == 0);
  CHECK(server.info("rdb_last_bgsave_status") == "ok");
  CHECK(server.info_number("rdb_changes_since_last_save") == 3);
  CHECK(server("LASTSAVE") == server.info_number("rdb_last_save_time"));
  CHECK(server.dir().names() == Words{"other.rdb", "server.conf"});

  server.kill();
  server.start();
  CHECK(digest(server) == at_start);
}

TEST_CASE("snapshot file: BGSAVE in a transaction waits for the end of it") {
  Server server(each_program());
  server.must("MULTI");
  server.must("SET", "before", 1);
  server.must("BGSAVE");
  server.must("SET", "after", 1);
  CHECK(server("EXEC") == list("OK", "Background saving scheduled", "OK"));
  EVENTUALLY(file_exists(server.dir() / "dump.rdb"));
  server.kill();
  server.start();
  CHECK(server("DBSIZE") == 2);
}

TEST_CASE("snapshot file: a save point saves by itself") {
  Server server({"save 1 2"});
  server.must("MSET", "a", 1, "b", 2);
  EVENTUALLY(file_exists(server.dir() / "dump.rdb"));
  server.kill();
  server.start();
  CHECK(server("DBSIZE") == 2);
}

TEST_CASE("snapshot file: keys that expired meanwhile are not loaded") {
  Server server;
  server.must("DEBUG", "SET-ACTIVE-EXPIRE", 0);
  server.must("MSET", "brief", 1, "lasting", 1);
  const UnixMs deadline = unix_now() + 200;
  server.must("PEXPIREAT", "brief", deadline);
  server.must("SAVE");
  server.kill();
  EVENTUALLY(unix_now() > deadline);
  server.start();
  CHECK(server("DBSIZE") == 1);
}

TEST_CASE("snapshot file: a failed save is reported, and stops writes until one succeeds") {
  Server server({"save 3600 1"});
  const std::string path = server.dir() / "dump.rdb";
  REQUIRE(::mkdir(path.c_str(), 0700) == 0);
  CHECK(server("SAVE") == error("ERR"));
  server.must("BGSAVE");
  EVENTUALLY(server.info("rdb_last_bgsave_status") == "err");
  CHECK(server("SET", "k", 1) == error("MISCONF"));
  EVENTUALLY(server.dir().names() == Words{"dump.rdb", "server.conf"});

  REQUIRE(std::remove(path.c_str()) == 0);
  EVENTUALLY(server("SAVE") == "OK");
  CHECK(server("SET", "k", 1) == "OK");
}

TEST_CASE("snapshot file: damage stops start-up with the place and cause, and is left as it is") {
  Server server;
  fill(server, 100);
  server.must("SAVE");
  server.stop();
  const std::string path = server.dir() / "dump.rdb";
  std::string bytes = read_file(path);
  std::string cause;
  SUBCASE("a changed byte") {
    bytes[bytes.find("key:42")] = 'K';
    cause = "checksum";
  }
  SUBCASE("cut short") {
    bytes.resize(bytes.size() / 2);
    cause = "truncated";
  }
  SUBCASE("empty") {
    bytes.clear();
    cause = "truncated";
  }
  SUBCASE("another kind of file") {
    bytes.replace(0, 5, "hello");
    cause = "not an RDB file";
  }
  write_file(path, bytes);

  server.launch({"save 1 1"});
  CHECK(server.wait_for_exit() == 1);
  const std::string log = server.log();
  const std::string complaint = log.substr(log.rfind("dump.rdb"));
  CHECK_MESSAGE(contains(complaint, "offset"), complaint);
  CHECK_MESSAGE(contains(complaint, cause), complaint);
  CHECK((read_file(path) == bytes));
}

TEST_CASE("snapshot file: what a killed save left is removed, and nothing else") {
  Server server;
  server.kill();
  const Words others = {"temp-7.rdb", "temp-1-old.rdb", "temp-1-2.rdb.bak"};
  for (const std::string& name : others) write_file(server.dir() / name, "REDIS");
  write_file(server.dir() / "temp-123-4.rdb", "REDIS");
  server.start();
  server.must("SAVE");
  CHECK(!file_exists(server.dir() / "temp-123-4.rdb"));
  for (const std::string& name : others) CHECK(file_exists(server.dir() / name));
}

}  // namespace baton::test
