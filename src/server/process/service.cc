#include "server/process/service.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <systemd/sd-daemon.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <filesystem>

#include "base/log.h"
#include "base/sanitizer.h"
#include "base/text.h"
#include "io/file.h"

namespace baton {
namespace {

constexpr std::string_view kStarted("\0", 1);

Supervisor find_supervisor(Supervisor asked) {
  const auto is_there = [&](Supervisor which, const char* variable) {
    return (asked == which || asked == Supervisor::kAuto) && std::getenv(variable) != nullptr;
  };
  if (is_there(Supervisor::kSystemd, "NOTIFY_SOCKET")) return Supervisor::kSystemd;
  return is_there(Supervisor::kUpstart, "UPSTART_JOB") ? Supervisor::kUpstart : Supervisor::kNo;
}

void tell(io::Descriptor starter, std::string_view news) {
  if (starter) send(starter.get(), news.data(), news.size(), MSG_NOSIGNAL);
}

[[noreturn]] void exit_when_told(const io::Descriptor& daemon) {
  std::array<char, 4096> buffer{};
  const ssize_t size = recv(daemon.get(), buffer.data(), buffer.size(), 0);
  const std::string_view news = size > 0
                                    ? std::string_view(buffer.data(), static_cast<size_t>(size))
                                    : "it ended while starting";
  if (news != kStarted) fmt::print(stderr, "baton-server: {}\n", printable(news));
  std::_Exit(news == kStarted ? EXIT_SUCCESS : EXIT_FAILURE);
}

}  // namespace

Service::Service(const Settings& settings)
    : asked_(settings.supervised),
      supervisor_(find_supervisor(asked_)),
      // A supervisor watches the process that it started.
      daemonize_(settings.daemonize && supervisor_ == Supervisor::kNo),
      pidfile_(settings.pidfile) {}

Result<> Service::begin() {
  if (!daemonize_) return {};
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    return fail("cannot daemonize: {}", error_text(errno));
  }
  const io::Descriptor daemon(ends[0]);
  starter_ = io::Descriptor(ends[1]);
  const pid_t child = fork();
  if (child < 0) return fail("cannot daemonize: {}", error_text(errno));
  if (child > 0) {
    starter_ = {};
    exit_when_told(daemon);
  }
  setsid();
  return {};
}

void Service::on_listening() {
  if (supervisor_ == Supervisor::kNo && asked_ != Supervisor::kNo && asked_ != Supervisor::kAuto) {
    log::warning("'supervised' is set, but that supervisor did not start this process");
  }
  // Only now, so that a second server with the same settings leaves the first one's file alone.
  if (!pidfile_.empty()) write_pidfile();
  if (daemonize_) leave_terminal();
  notify("STATUS=Loading");
  if (supervisor_ == Supervisor::kUpstart) raise(SIGSTOP);
}

void Service::on_ready() const { notify("READY=1\nSTATUS=Ready to accept connections"); }

// Freeing every key first would only keep the operator waiting. Static objects are not destroyed
// either, since helper threads may still be using them.
void Service::exit(const Result<>& outcome) {
  if (outcome) {
    log::notice("Baton is now ready to exit, bye bye");
  } else {
    log::warning("Fatal: {}", outcome.message());
  }
  notify("STOPPING=1");
  if (std::exchange(owns_pidfile_, false)) unlink(pidfile_.c_str());
  if (!outcome) tell(std::move(starter_), outcome.message());
  check_for_leaks();
  std::quick_exit(outcome ? EXIT_SUCCESS : EXIT_FAILURE);
}

void Service::describe(Info& info) const {
  const std::string_view name = supervisor_ == Supervisor::kSystemd ? "systemd" : "upstart";
  info.field("process_supervised", supervisor_ == Supervisor::kNo ? "no" : name);
}

// As in Redis, the server runs without it: a stock file names a directory that only systemd makes.
void Service::write_pidfile() {
  std::error_code unknown;
  pidfile_ = std::filesystem::current_path(unknown) / pidfile_;
  const auto file = io::real_file_system().open(pidfile_, io::FileSystem::Mode::kCreate);
  const Result<> written = file ? (*file)->append(fmt::format("{}\n", getpid())) : file.failure();
  if (!written) log::warning("There is no pidfile: {}", written.message());
  owns_pidfile_ = file && std::filesystem::is_regular_file(pidfile_, unknown);
}

void Service::leave_terminal() {
  const io::Descriptor nowhere(open("/dev/null", O_RDWR | O_CLOEXEC));
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) dup2(nowhere.get(), stream);
  tell(std::move(starter_), kStarted);
}

void Service::notify(const char* state) const {
  if (supervisor_ != Supervisor::kSystemd) return;
  if (const int result = sd_notify(0, state); result < 0) {
    log::warning("Cannot notify systemd: {}", error_text(-result));
  }
}

}  // namespace baton
