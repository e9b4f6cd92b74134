#include "support/test.h"

namespace baton::test {
namespace {

// MIGRATE's arguments up to its options, for keys that follow KEYS.
Words migrate_to(int port, int db = 0) {
  return words("MIGRATE", "127.0.0.1", port, "", db, 60000);
}

}  // namespace

TEST_CASE("MIGRATE moves keys with their deadlines, and replicas hear of it") {
  Server source;
  Server replica;
  Server target(each_program());
  replicate(replica, source);
  Words keys = words("missing", "list", "large");
  for (int i = 0; i < 300; ++i) keys.push_back(fmt::format("key:{}", i));
  fill(source, 300);
  source.must("RPUSH", "list", "a", "b");
  source.must("EXPIRE", "list", 1000);
  source.must("SETRANGE", "large", 2'000'000, "end");
  const std::string before = digest(source);

  CHECK(source(migrate_to(target.port()), "KEYS", keys) == "OK");
  CHECK(digest(target) == before);
  CHECK(target("TTL", "list").integer() <= 1000);
  CHECK(source("DBSIZE") == 0);
  wait_in_sync(replica, source);
  CHECK(replica("DBSIZE") == 0);
  CHECK(source(migrate_to(target.port()), "KEYS", keys) == "NOKEY");
}

TEST_CASE("MIGRATE keeps what the target refuses, and obeys COPY and REPLACE") {
  Server source(each_program());
  Server target;
  source.must("MSET", "a", 1, "b", 2, "c", 3);
  target.must("SET", "b", "theirs");
  CHECK(source(migrate_to(target.port()), "KEYS", "a", "b", "c") ==
        error("ERR Target instance replied with error: BUSYKEY"));
  CHECK(source("MGET", "a", "b", "c") == list(nil(), "2", nil()));
  CHECK(target("MGET", "a", "b", "c") == list("1", "theirs", "3"));

  CHECK(source(migrate_to(target.port()), "COPY", "REPLACE", "KEYS", "b") == "OK");
  CHECK(source("GET", "b") == "2");
  CHECK(target("GET", "b") == "2");
}

TEST_CASE("MIGRATE sends nothing to a wrong port or database, or without a login") {
  Server source;
  Server target({"requirepass secret", "user mover on >word ~* +@all"});
  source.must("SET", "k", 1);
  CHECK(source(migrate_to(target.port()), "KEYS", "k") == containing("NOAUTH"));
  CHECK(source(migrate_to(target.port()), "AUTH", "x", "KEYS", "k") == containing("WRONGPASS"));
  CHECK(source(migrate_to(target.port(), 99), "AUTH", "secret", "KEYS", "k") ==
        containing("DB index is out of range"));
  CHECK(source(migrate_to(target.port() + 65536), "AUTH", "secret", "KEYS", "k") ==
        error("ERR Invalid target port"));
  CHECK(target("DBSIZE") == 0);

  CHECK(source(migrate_to(target.port()), "AUTH2", "mover", "word", "KEYS", "k") == "OK");
  CHECK(target("GET", "k") == "1");
}

TEST_CASE("MIGRATE does not wait between keys, and deletes only those that were confirmed") {
  Server source;
  const Listener listener;
  source.must("MSET", "a", 1, "b", 2, "c", 3);
  Client client(source);
  client.send(migrate_to(listener.port()), "KEYS", "a", "b", "c");

  RawClient target(listener.accept());
  CHECK(target.receive() == list("SELECT", "0"));
  target.write("+OK\r\n");
  for (const char* key : {"a", "b", "c"}) CHECK(target.receive()[1] == key);
  target.write("+OK\r\n");
  target.close();

  CHECK(client.receive() == error("IOERR"));
  CHECK(source("MGET", "a", "b", "c") == list(nil(), "2", "3"));
}

}  // namespace baton::test
