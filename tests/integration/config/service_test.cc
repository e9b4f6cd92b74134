#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "integration/config/daemon.h"
#include "support/test.h"

namespace baton::test {
namespace {

Words options(const Port& port, const TempDir& dir) {
  return words("--port", port.number(), "--bind", "127.0.0.1", "--dir", dir.path(), "--save", "",
               "--pidfile", dir / "pid");
}

// Plays systemd's end of the notification protocol.
class NotifySocket {
 public:
  explicit NotifySocket(const std::string& path)
      : socket_(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0)) {
    sockaddr_un address{.sun_family = AF_UNIX};
    path.copy(address.sun_path, sizeof address.sun_path - 1);
    REQUIRE(bind(socket_.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) == 0);
  }

  bool heard(std::string_view state) {
    std::array<char, 256> message{};
    const ssize_t size = recv(socket_.get(), message.data(), message.size(), MSG_DONTWAIT);
    if (size > 0) heard_.append(message.data(), static_cast<size_t>(size));
    return contains(heard_, state);
  }

 private:
  Descriptor socket_;
  std::string heard_;
};

}  // namespace

TEST_CASE("daemonize: the command returns when the server listens, or says why it does not") {
  const Port port;
  const TempDir dir;
  const Words command =
      words(path_of(kBaton), options(port, dir), "--daemonize", "yes", "--logfile", "log");
  REQUIRE(run(command).status == 0);
  const Daemon daemon(dir / "pid");
  CHECK(Client(port.number()).info_number("process_id") == daemon.pid());
  CHECK(getsid(daemon.pid()) == daemon.pid());

  const Finished second = run(command);
  CHECK(second.status == 1);
  CHECK(contains(second.output, "baton-server: "));
  CHECK(read_file(dir / "pid") == fmt::format("{}\n", daemon.pid()));

  daemon.signal(SIGTERM);
  EVENTUALLY(!file_exists(dir / "pid"));
  CHECK(contains(read_file(dir / "log"), "bye bye"));
}

TEST_CASE("daemonize: it works with the standard streams closed") {
  const Port port;
  const TempDir dir;
  REQUIRE(run(words("sh", "-c", R"(exec "$0" "$@" <&- >&- 2>&-)", path_of(kBaton),
                    options(port, dir), "--daemonize", "yes"))
              .status == 0);
  const Daemon daemon(dir / "pid");
  Client client(port.number());
  EVENTUALLY(client("SET", "k", "v") == "OK");
}

TEST_CASE("pidfile: the server runs even if it cannot be written") {
  Server server({"pidfile missing/pid"});
  CHECK(server.logged("There is no pidfile"));
  CHECK(server.info("process_supervised") == "no");
}

TEST_CASE("supervised: systemd hears of readiness and the end, from the process that it started") {
  const Port port;
  const TempDir dir;
  NotifySocket systemd(dir / "notify");
  std::string mode;
  SUBCASE("by name") { mode = "systemd"; }
  SUBCASE("found") { mode = "auto"; }
  Process process(words("env", "NOTIFY_SOCKET=" + dir / "notify", path_of(kBaton),
                        options(port, dir), "--supervised", mode, "--daemonize", "yes"));
  EVENTUALLY(systemd.heard("READY=1"));
  Client client(port.number());
  CHECK(client("SET", "k", "v") == "OK");
  CHECK(client.info_number("process_id") == process.pid());
  CHECK(client.info("process_supervised") == "systemd");
  process.signal(SIGTERM);
  CHECK(process.wait() == 0);
  EVENTUALLY(systemd.heard("STOPPING=1"));
}

}  // namespace baton::test
