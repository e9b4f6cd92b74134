#include "support/server.h"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "base/text.h"
#include "support/failure.h"
#include "support/wait.h"

namespace baton::test {
namespace {

std::string tail(const std::string& log) {
  constexpr size_t kLongest = 16 * 1024;
  return log.substr(log.size() - std::min(log.size(), kLongest));
}

// Redis 6.2, which scripts/test-peers runs, allows DEBUG and refuses the directive.
bool guards_debug(Program program) {
  if (program == kBaton) return true;
  static const std::string kVersion = run({path_of(kRedis), "--version"}).output;
  return !contains(kVersion, " v=6.");
}

}  // namespace

std::string path_of(Program program) {
  if (program == kRedis) return "redis-server";
  const char* stand_in = std::getenv("BATON_SERVER");  // NOLINT(concurrency-mt-unsafe)
  return stand_in == nullptr ? built_program("baton-server") : stand_in;
}

Server::Server(Program program, const Words& directives) : program_(program) {
  write_file(config_file(), fmt::format("port {}\nbind 127.0.0.1\ndir {}\nsave \"\"\n{}", port(),
                                        quote(dir_.path()),
                                        guards_debug(program) ? "enable-debug-command yes\n" : ""));
  start(program == kRedis ? words("repl-diskless-sync-delay 0", directives) : directives);
}

Server::~Server() {
  try {
    // Only Baton is under test, and Redis may take seconds to stop.
    if (program_ == kRedis && running()) kill();
    if (process_) stop();
  } catch (const Failure& failure) {
    observer().on_fault(failure.what());
  }
  if (logged("Sanitizer") || logged("runtime error:")) {
    observer().on_fault(name() + " logged a sanitizer's report");
  }
  observer().on_log(fmt::format("--- log of {} ---\n{}\n", name(), tail(log())));
}

std::string Server::name() const { return fmt::format("{} on port {}", path_of(program_), port()); }

std::string Server::log() const { return earlier_log_ + (process_ ? process_->output() : ""); }

Response Server::call(const Words& command) {
  const bool is_reused = client_ && client_->silent();
  if (!is_reused) {
    client_ = std::make_unique<Client>(port());
    if (!password_.empty()) (*client_)("AUTH", password_);
  }
  try {
    return client_->call(command);
  } catch (const Disconnected&) {
    // A node that steps down may close the connection under a poll. Asking again is harmless.
    if (!is_reused || command[0] != "INFO") throw;
    client_.reset();
    return call(command);
  }
}

std::string Server::run_cli(const Words& arguments) const {
  std::string output = run(words("redis-cli", "-p", port(), arguments)).output;
  while (output.ends_with('\n')) output.pop_back();
  return output;
}

void Server::let_run(int seconds) {
  const int64_t start = info_number("uptime_in_seconds");
  wait_for("time to pass", [&] { return info_number("uptime_in_seconds") > start + seconds; });
}

void Server::stop() {
  thaw();
  signal(SIGTERM);
  if (const int status = wait_for_exit(); status != 0) {
    throw Failure(fmt::format("{} ended with status {}:\n{}", name(), status, tail(log())));
  }
}

void Server::kill() {
  if (!running()) throw Failure(name() + " had already ended");
  process_->kill();
  wait_for_exit();
}

int Server::wait_for_exit() {
  const int status = process_->wait();
  earlier_log_ = log();
  process_.reset();
  client_.reset();
  return status;
}

void Server::launch(const Words& directives) {
  if (process_) throw Failure(name() + " has not been stopped");
  std::string config = read_file(config_file());
  for (const std::string& line : directives) {
    config += line + "\n";
    const Words parts = split_words(line).value_or(Words());
    if (parts.size() == 2 && parts[0] == "requirepass") password_ = parts[1];
  }
  write_file(config_file(), config);
  process_ = std::make_unique<Process>(words(path_of(program_), config_file()));
}

bool Server::answers() {
  try {
    return call({"DBSIZE"}) != error("LOADING");
  } catch (const Disconnected&) {
    return false;
  }
}

void Server::start(const Words& directives) {
  launch(directives);
  if (!eventually([&] { return !running() || answers(); }) || !running()) {
    throw Failure(fmt::format("{} did not start:\n{}", name(), tail(log())));
  }
}

void Server::restart(const Words& directives) {
  stop();
  start(directives);
}

}  // namespace baton::test
