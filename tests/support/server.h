#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "base/pinned.h"
#include "support/client.h"
#include "support/files.h"
#include "support/process.h"
#include "support/socket.h"

namespace baton::test {

enum class Program : uint8_t { kBaton, kRedis };
using enum Program;

// What to run for it.
std::string path_of(Program program);

// A running server with a port and a directory of its own, no automatic saving, and DEBUG allowed.
// Directives are lines for its configuration file: Server server({"requirepass secret"}).
//
// Commands can be run on it directly. They share one connection, which knows `requirepass` and is
// reopened when it has been closed. For more connections, Client client(server).
//
// The test fails if the server ends unasked, does not stop cleanly, or logs a sanitizer's report.
class Server : public Caller, Pinned {
 public:
  explicit Server(const Words& directives = {}) : Server(kBaton, directives) {}
  explicit Server(Program program, const Words& directives = {});
  ~Server() override;

  int port() const { return port_.number(); }
  operator Address() const { return port(); }
  const TempDir& dir() const { return dir_; }
  std::string config_file() const { return dir_ / "server.conf"; }
  int pid() const { return process_->pid(); }

  Response call(const Words& command) override;
  // What redis-cli prints for these arguments, without the last line break.
  std::string cli(const auto&... parts) const { return run_cli(words(parts...)); }

  // Everything that it has printed, since before any restart.
  std::string log() const;
  bool logged(std::string_view text) const { return contains(log(), text); }

  // For showing that a timer does not act: waits until this many seconds have passed on the server.
  void let_run(int seconds);

  void freeze() { process_->freeze(); }
  void thaw() { process_->thaw(); }
  void signal(int number) { process_->signal(number); }
  bool running() { return process_ && process_->running(); }

  // SIGTERM. Like the next two, it returns when the process is gone.
  void stop();
  void kill();
  // For a server that was told to end, or is expected to. Returns its status, as Process::wait().
  int wait_for_exit();

  // Starts it again on the same port and directory, with these lines added to its configuration.
  void start(const Words& directives = {});
  void restart(const Words& directives = {});
  // As start(), but does not wait for it to answer: it may be loading, or about to give up.
  void launch(const Words& directives = {});

 private:
  std::string name() const;
  std::string run_cli(const Words& arguments) const;
  bool answers();

  Program program_;
  Port port_;
  TempDir dir_;
  std::string password_;
  std::string earlier_log_;
  std::unique_ptr<Process> process_;
  std::unique_ptr<Client> client_;
};

}  // namespace baton::test
