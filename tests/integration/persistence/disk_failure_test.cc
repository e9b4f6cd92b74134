#include <csignal>

#include "integration/persistence/faulty_disk.h"
#include "integration/persistence/logs.h"
#include "support/test.h"

namespace baton::test {

TEST_CASE("disk failure: writes get -MISCONF, reads go on, and service returns with the disk") {
  const FaultyDisks disks;
  Server server(with_log());
  std::string fault = "fail-write";
  std::string cause = "No space left on device";
  SUBCASE("a full disk") {}
  SUBCASE("a failing sync") {
    fault = "fail-sync";
    cause = "Input/output error";
  }
  server.must("SET", "before", 1);
  break_disk(server, fault);
  Client caught(server);
  caught.send("SET", "caught", 1);
  CHECK(caught.closed());

  const Response refusal = server("SET", "refused", 1);
  CHECK(refusal == error("MISCONF Errors writing to the AOF file"));
  CHECK(refusal == containing(cause));
  CHECK(server("EVAL", "return redis.call('SET', 'refused', 1)", 0) == containing("MISCONF"));
  CHECK(server("GET", "before") == "1");
  CHECK(server.info("aof_last_write_status") == "err");

  mend_disk(server, fault);
  EVENTUALLY(server("SET", "after", 1) == "OK");
  CHECK(server.info("aof_last_write_status") == "ok");
  server.kill();
  cut_power(server);
  server.start();
  CHECK(server("KEYS", "*") == unordered("before", "caught", "after"));
}

TEST_CASE("disk failure: after a failed sync in the background the file is replaced") {
  const FaultyDisks disks;
  Server server(with_log("everysec"));
  const std::string spoiled = last_increment(server);
  break_disk(server, "fail-sync", spoiled);
  server.must("SET", "k", 1);
  CHECK(server("WAITAOF", 1, 0, 0) == list(1, 0));
  CHECK(last_increment(server) != spoiled);
  server.kill();
  cut_power(server);
  server.start();
  CHECK(server("GET", "k") == "1");
}

TEST_CASE("disk failure: under always, a write and the reads that saw it wait for the sync") {
  const FaultyDisks disks;
  Server server(with_log());
  break_disk(server, "hang-sync");
  Client writer(server);
  Client reader(server);
  writer.send("SET", "k", 1);
  EVENTUALLY(server.info_number("aof_buffer_length") > 0);
  reader.send("GET", "k");
  EVENTUALLY(server.info_number("keyspace_hits") == 1);
  CHECK(server("PING") == "PONG");
  CHECK(writer.silent());
  CHECK(reader.silent());
  mend_disk(server, "hang-sync");
  CHECK(writer.receive() == "OK");
  CHECK(reader.receive() == "1");
}

TEST_CASE("disk failure: what waits for a hanging disk is bounded") {
  const FaultyDisks disks;
  Server server(words(with_log("everysec"), "auto-aof-rewrite-percentage 0"));
  break_disk(server, "hang-write");
  Client writer(server);
  const std::string value(size_t{33} << 20, 'v');
  writer.send("SET", "a", value);
  writer.send("SET", "a", value);
  EVENTUALLY(server.info_number("aof_buffer_length") > 64 << 20);
  writer.send("SET", "b", 1);
  EVENTUALLY(server.info_number("blocked_clients") == 1);
  mend_disk(server, "hang-write");
  for (int i = 0; i < 3; ++i) CHECK(writer.receive() == "OK");
}

TEST_CASE("disk failure: a rewrite that fails leaves the log in service") {
  const FaultyDisks disks;
  Server server(with_log());
  server.must("SET", "before", 1);
  break_disk(server, "fail-write", "base");
  server.must("BGREWRITEAOF");
  EVENTUALLY(server.info("aof_last_bgrewrite_status") == "err");
  CHECK(server("SET", "after", 1) == "OK");
  server.kill();
  cut_power(server);
  server.start();
  CHECK(server("DBSIZE") == 2);
}

TEST_CASE("disk failure: a shutdown that would lose writes is called off") {
  const FaultyDisks disks;
  Server server(with_log("no"));
  server.must("SET", "k", 1);
  break_disk(server, "fail-sync");
  CHECK(server("SHUTDOWN") == error("ERR Errors trying to SHUTDOWN"));
  mend_disk(server, "fail-sync");
  server.stop();
  cut_power(server);
  server.start();
  CHECK(server("GET", "k") == "1");
}

}  // namespace baton::test
