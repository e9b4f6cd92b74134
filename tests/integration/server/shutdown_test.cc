#include <sys/stat.h>

#include <csignal>

#include "support/test.h"

namespace baton::test {

TEST_CASE("shutdown: saves when save points or the command say so") {
  struct Case {
    const char* save;
    Words command;
    bool saved;
  };
  for (const auto& [save, command, saved] :
       {Case{"save \"\"", {"SHUTDOWN"}, false}, Case{"save \"\"", {"SHUTDOWN", "SAVE"}, true},
        Case{"save 3600 1", {"SHUTDOWN"}, true},
        Case{"save 3600 1", {"shutdown", "nosave"}, false}}) {
    Server server({save});
    Client client(server);
    client.queue("SET", "k", 1);
    client.send(command);
    CHECK(server.wait_for_exit() == 0);
    server.start();
    CHECK(server("EXISTS", "k") == (saved ? 1 : 0));
  }
}

TEST_CASE("shutdown: SIGTERM and SIGINT save, also during a BGSAVE") {
  Server server({"save 3600 1"});
  fill(server, 20'000);
  for (const int signal : {SIGTERM, SIGINT}) {
    server.must("BGSAVE");
    server.must("SET", "signal", signal);
    server.signal(signal);
    CHECK(server.wait_for_exit() == 0);
    CHECK(server.dir().names() == Words{"dump.rdb", "server.conf"});
    server.start();
    CHECK(server("GET", "signal").integer() == signal);
  }
}

TEST_CASE("shutdown: bad arguments are refused") {
  Server server(each_program());
  CHECK(server("SHUTDOWN", "SOON") == error("ERR syntax error"));
  CHECK(server("SHUTDOWN", "SAVE", "NOSAVE") == error("ERR syntax error"));
  CHECK(server("SHUTDOWN", "ABORT", "NOW") == error("ERR syntax error"));
  CHECK(server("SHUTDOWN", "ABORT") == error("ERR No shutdown in progress."));
}

TEST_CASE("shutdown: a server that cannot save stays up, unless forced") {
  Server server;
  server.must("SET", "k", 1);
  REQUIRE(::mkdir((server.dir() / "dump.rdb").c_str(), 0700) == 0);
  CHECK(server("SHUTDOWN", "SAVE") == error("ERR Errors trying to SHUTDOWN"));
  CHECK(server("INCR", "k") == 2);
  CHECK_THROWS_AS(server("SHUTDOWN", "SAVE", "FORCE"), Disconnected);
  CHECK(server.wait_for_exit() == 0);
}

TEST_CASE("shutdown: waits for a lagging replica, with writes paused") {
  Server primary({"shutdown-timeout 1000"});
  Server replica;
  replicate(replica, primary);
  replica.freeze();
  primary.must("SET", "k", "last");
  Client admin(primary);

  SUBCASE("until it catches up") {
    admin.send("SHUTDOWN");
    EVENTUALLY(primary.info_number("blocked_clients") == 1);
    Client writer(primary);
    writer.send("SET", "k", "too late");
    EVENTUALLY(primary.info_number("blocked_clients") == 2);
    replica.thaw();
    CHECK(writer.closed());
    CHECK(replica("GET", "k") == "last");
  }
  SUBCASE("until shutdown-timeout") {
    primary.must("CONFIG", "SET", "shutdown-timeout", 1);
    admin.send("SHUTDOWN");
  }
  SUBCASE("unless told NOW") { admin.send("SHUTDOWN", "NOW"); }
  CHECK(admin.closed());
  CHECK(primary.wait_for_exit() == 0);
}

}  // namespace baton::test
