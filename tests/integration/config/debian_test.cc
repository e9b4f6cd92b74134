#include <unistd.h>

#include <csignal>

#include "integration/config/daemon.h"
#include "support/test.h"

namespace baton::test {

TEST_CASE("Debian's redis.conf is accepted as it is, and a copy runs a server") {
  const std::string stock = "/etc/redis/redis.conf";
  if (access(stock.c_str(), R_OK) != 0) {
    MESSAGE("SKIPPED: only root and the group redis can read /etc/redis/redis.conf");
    return;
  }
  const Finished checked = run({path_of(kBaton), "--check-config", stock});
  CHECK_MESSAGE(checked.status == 0, checked.output);

  const Port port;
  const TempDir dir;
  const std::string text = read_file(stock);
  write_file(dir / "redis.conf", text);
  const Finished started =
      run(words(path_of(kBaton), dir / "redis.conf", "--port", port.number(), "--dir", dir.path(),
                "--logfile", dir / "log", "--pidfile", dir / "pid", "--daemonize", "yes"));
  REQUIRE_MESSAGE(started.status == 0, started.output);
  const Daemon daemon(dir / "pid");
  Client client(port.number());
  REQUIRE(client.info_number("process_id") == daemon.pid());
  EVENTUALLY(client("SET", "k", "v") == "OK");
  CHECK(occurrences(read_file(dir / "log"), "lazyfree-lazy-expire") == 1);

  CHECK(client("CONFIG", "REWRITE") == "OK");
  const std::string rewritten = read_file(dir / "redis.conf");
  CHECK(contains(rewritten, fmt::format("\nport {}\n", port.number())));
  CHECK(occurrences(rewritten, "\n#") == occurrences(text, "\n#"));
  CHECK(occurrences(rewritten, "\n") == occurrences(text, "\n"));

  daemon.signal(SIGTERM);
  EVENTUALLY(!file_exists(dir / "pid"));
  CHECK(file_exists(dir / "dump.rdb"));
}

}  // namespace baton::test
