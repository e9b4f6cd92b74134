#include "integration/scripting/eval.h"

namespace baton::test {
namespace {

TEST_CASE("functions and scripts are saved, and a library counts as a change") {
  Server server;
  server.must("FUNCTION", "LOAD", library("f", "return args[1]"));
  const std::string script = server("SCRIPT", "LOAD", "return 7").text;
  CHECK(server.info_number("rdb_changes_since_last_save") == 1);
  server.must("SAVE");
  CHECK(server.info_number("rdb_changes_since_last_save") == 0);
  server.restart();
  CHECK(server("FCALL", "f", 0, "kept") == "kept");
  CHECK(server("EVALSHA", script, 0) == 7);
  server.must("FLUSHALL");
  server.must("SCRIPT", "FLUSH");
  CHECK(server.info_number("number_of_functions") == 1);
  CHECK(server.info_number("number_of_cached_scripts") == 0);
}

TEST_CASE("dumps of functions pass between Baton and Redis") {
  Server ours;
  Server theirs(kRedis);
  ours.must("FUNCTION", "LOAD", library("ours", "return 1"));
  theirs.must("FUNCTION", "LOAD", library("theirs", "return 2"));
  const std::string our_dump = ours("FUNCTION", "DUMP").text;
  ours.must("FUNCTION", "RESTORE", theirs("FUNCTION", "DUMP").text);
  theirs.must("FUNCTION", "RESTORE", our_dump);
  for (Server* server : {&ours, &theirs}) {
    CHECK((*server)("FCALL", "ours", 0) == 1);
    CHECK((*server)("FCALL", "theirs", 0) == 2);
  }
}

TEST_CASE("FUNCTION RESTORE loads all of a dump or nothing") {
  Server server(each_program());
  server.must("FUNCTION", "LOAD", library("a", "return 'dumped'"));
  server.must("FUNCTION", "LOAD", library("b", "return 'dumped'"));
  const std::string dump = server("FUNCTION", "DUMP").text;
  server.must("FUNCTION", "FLUSH");
  server.must("FUNCTION", "LOAD", library("b", "return 'new'"));
  server.must("FUNCTION", "LOAD", library("c", "return 'new'"));

  CHECK(server("FUNCTION", "RESTORE", dump) == containing("already exists"));
  CHECK(server("FUNCTION", "RESTORE", dump.substr(1)) == containing("checksum"));
  server.must("SET", "k", "v");
  CHECK(server("FUNCTION", "RESTORE", server("DUMP", "k").text) == containing("not a function"));
  CHECK(server("FCALL", "a", 0) == error("ERR Function not found"));
  CHECK(server("FCALL", "b", 0) == "new");
  server.must("FUNCTION", "RESTORE", dump, "REPLACE");
  CHECK(server("FCALL", "b", 0) == "dumped");
  CHECK(server("FCALL", "c", 0) == "new");
  server.must("FUNCTION", "RESTORE", dump, "FLUSH");
  CHECK(server("FUNCTION", "LIST").size() == 2);
}

TEST_CASE("a full sync replaces a replica's functions") {
  Server primary(each_program());
  Server replica;
  primary.must("FUNCTION", "LOAD", library("theirs", "return 1", "'no-writes'"));
  replica.must("FUNCTION", "LOAD", library("own", "return 2", "'no-writes'"));
  replicate(replica, primary);
  CHECK(replica("FCALL", "theirs", 0) == 1);
  CHECK(replica("FCALL", "own", 0) == error("ERR Function not found"));
}

TEST_CASE("a snapshot whose library does not compile changes nothing") {
  Server server({"rdbchecksum no", "rdbcompression no"});
  server.must("FUNCTION", "LOAD", library("f", "return 'saved'"));
  server.must("SAVE");
  std::string snapshot = read_file(server.dir() / "dump.rdb");
  snapshot.replace(snapshot.find("return"), 6, "retur+");
  write_file(server.dir() / "dump.rdb", snapshot);

  server.must("FUNCTION", "LOAD", "REPLACE", library("f", "return 'live'"));
  server.must("SET", "k", "live");
  CHECK(server("DEBUG", "RELOAD", "NOSAVE") == containing("a function library does not load"));
  CHECK(server("FCALL", "f", 0) == "live");
  CHECK(server("GET", "k") == "live");
}

}  // namespace
}  // namespace baton::test
