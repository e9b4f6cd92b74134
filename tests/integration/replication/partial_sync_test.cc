#include "support/test.h"

namespace baton::test {

TEST_CASE("partial sync: a broken link resumes where it was, in the same database") {
  Program primary_program = kBaton;
  Program replica_program = kBaton;
  SUBCASE("between Batons") {}
  SUBCASE("from Redis") { primary_program = kRedis; }
  SUBCASE("to Redis") { replica_program = kRedis; }
  Server primary(primary_program);
  Server replica(replica_program);
  Relay link(primary.port());
  replicate(replica, primary, link.port());
  primary.must("SELECT", 5);
  primary.must("INCR", "n");

  link.on(kToClient, "middle", kCut);
  primary.must("APPEND", "text", "cut in the middle of a command");
  primary.must("INCR", "n");
  EVENTUALLY(primary.info_number("sync_partial_ok") == 1);
  wait_in_sync(replica, primary);
  CHECK(digest(replica) == digest(primary));
  CHECK(primary.info_number("sync_full") == 1);
}

TEST_CASE("partial sync: the backlog has a bound, and a replica beyond it syncs in full") {
  Server primary({"repl-backlog-size 64kb"});
  Server replica;
  Relay link(primary.port());
  replicate(replica, primary, link.port());
  link.set_listening(false);
  link.cut();
  EVENTUALLY(primary.info_number("connected_slaves") == 0);
  for (int i = 0; i < 400; ++i) primary.must("SET", "k", std::string(10'000, 'v'));

  const int64_t length = primary.info_number("repl_backlog_histlen");
  CHECK(length >= 64 * 1024);
  CHECK(length < 256 * 1024);
  CHECK(primary.info_number("repl_backlog_first_byte_offset") + length ==
        primary.info_number("master_repl_offset") + 1);
  link.set_listening(true);
  wait_in_sync(replica, primary);
  CHECK(digest(replica) == digest(primary));
  CHECK(primary.info_number("sync_full") == 2);
  CHECK(primary.info_number("sync_partial_err") >= 1);
}

TEST_CASE("partial sync: PSYNC continues only for a known id and an offset within its history") {
  Server primary({"repl-ping-replica-period 1000"});
  Server promoted(each_program(), {"repl-ping-replica-period 1000", "shutdown-timeout 0"});
  replicate(promoted, primary);
  primary.must("SET", "k", 1);
  wait_in_sync(promoted, primary);
  const std::string old_id = primary.info("master_replid");
  const int64_t fork = primary.info_number("master_repl_offset") + 1;
  promoted.must("REPLICAOF", "NO", "ONE");
  promoted.must("SET", "k", 2);
  const std::string new_id = promoted.info("master_replid");
  const int64_t end = promoted.info_number("master_repl_offset") + 1;
  CHECK(promoted.info("master_replid2") == old_id);
  CHECK(promoted.info_number("second_repl_offset") == fork);

  const auto answer = [&](const std::string& id, int64_t offset) {
    RawClient client(promoted);
    client.must("REPLCONF", "capa", "eof", "capa", "psync2");
    client.send("PSYNC", id, offset);
    std::string line;
    while (line.empty()) line = client.read_line();
    return line;
  };
  CHECK(answer(old_id, fork) == "+CONTINUE " + new_id);
  CHECK(answer(new_id, fork) == "+CONTINUE " + new_id);
  CHECK(answer(new_id, end) == "+CONTINUE " + new_id);
  const std::string full = fmt::format("+FULLRESYNC {} {}", new_id, end - 1);
  CHECK(answer(old_id, fork + 1) == full);
  CHECK(answer(new_id, end + 1) == full);
  CHECK(answer(new_id, INT64_MIN) == full);
  CHECK(answer(std::string(40, 'f'), fork) == full);
  CHECK(answer("?", -1) == full);
}

TEST_CASE("partial sync: after a promotion, a sibling and the old primary follow without a copy") {
  Server old_primary({"repl-ping-replica-period 1000"});
  Server promoted;
  Server sibling(each_program());
  replicate(promoted, old_primary);
  replicate(sibling, old_primary);
  fill(old_primary, 100);
  wait_in_sync(promoted, old_primary);

  CHECK(promoted("REPLICAOF", "NO", "ONE") == "OK");
  promoted.must("SET", "new", 1);
  for (Server* follower : {&sibling, &old_primary}) {
    replicate(*follower, promoted);
    CHECK(digest(*follower) == digest(promoted));
  }
  CHECK(promoted.info_number("sync_partial_ok") == 2);
  CHECK(promoted.info_number("sync_full") == 0);
}

TEST_CASE("partial sync: a primary whose history diverged is copied over") {
  Server old_primary;
  Server promoted;
  replicate(promoted, old_primary);
  promoted.must("REPLICAOF", "NO", "ONE");
  promoted.must("SET", "a", 1);
  old_primary.must("SET", "b", 1);
  replicate(old_primary, promoted);
  CHECK(old_primary("KEYS", "*") == list("a"));
}

TEST_CASE("partial sync: a replica that restarts from its snapshot continues") {
  Server primary;
  Server replica({fmt::format("replicaof 127.0.0.1 {}", primary.port()), "save 3600 1"});
  wait_in_sync(replica, primary);
  primary.must("SELECT", 2);
  primary.must("INCR", "n");
  wait_in_sync(replica, primary);
  replica.stop();
  primary.must("INCR", "n");
  replica.start();
  wait_in_sync(replica, primary);
  CHECK(digest(replica) == digest(primary));
  CHECK(primary.info_number("sync_full") == 1);
}

TEST_CASE("chain: the stream passes through a replica unchanged") {
  const Program ends = each_program();
  Server top(ends);
  Server middle;
  Server bottom(ends);
  replicate(middle, top);
  top.must("SELECT", 7);
  top.must("INCR", "n");
  wait_in_sync(middle, top);

  // The stream will not select the database again, so the snapshot has to name it.
  replicate(bottom, middle);
  top.must("INCR", "n");
  wait_in_sync(middle, top);
  wait_in_sync(bottom, middle);
  CHECK(digest(bottom) == digest(top));
  CHECK(bottom.info("master_replid") == top.info("master_replid"));
}

TEST_CASE("chain: the end follows when the middle is promoted or takes another primary's data") {
  Server top;
  Server middle;
  Server bottom;
  replicate(middle, top);
  replicate(bottom, middle);
  middle.must("REPLICAOF", "NO", "ONE");
  middle.must("SET", "from", "middle");
  wait_in_sync(bottom, middle);
  CHECK(bottom("GET", "from") == "middle");
  CHECK(middle.info_number("sync_full") == 1);

  top.must("SET", "from", "top");
  replicate(middle, top);
  wait_in_sync(bottom, middle);
  CHECK(bottom("GET", "from") == "top");
}

}  // namespace baton::test
