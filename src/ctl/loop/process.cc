#include "ctl/loop/process.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <array>
#include <csignal>

#include "base/text.h"
#include "ctl/console.h"

namespace baton::ctl {
namespace {

using io::Descriptor;

constexpr struct flock kWholeFile = {.l_type = F_WRLCK, .l_whence = SEEK_SET};

// Unlike its id, this can never come to mean another process.
Descriptor handle_for(pid_t pid) {
  return Descriptor(static_cast<int>(syscall(SYS_pidfd_open, pid, 0)));
}

bool send_signal(const Descriptor& process, int number) {
  return syscall(SYS_pidfd_send_signal, process.get(), number, nullptr, 0) == 0 || errno == ESRCH;
}

bool ends_within(const Descriptor& process, Micros timeout) {
  pollfd wanted{.fd = process.get(), .events = POLLIN};
  return poll(&wanted, 1, static_cast<int>(timeout / kMillisecond)) == 1;
}

// In the child. Returns only if it fails.
void become(const Launch& launch, char** arguments, int input, int log) {
  if (setsid() < 0 || chdir(launch.working_dir.c_str()) != 0) return;
  if (dup2(input, STDIN_FILENO) < 0 || dup2(log, STDOUT_FILENO) < 0 || dup2(log, STDERR_FILENO) < 0)
    return;
  close_range(STDERR_FILENO + 1, ~0U, CLOSE_RANGE_CLOEXEC);
  std::signal(SIGPIPE, SIG_DFL);
  if (!launch.lock_path.empty()) {
    const int lock = open(launch.lock_path.c_str(), O_RDWR | O_CREAT, 0600);
    if (lock < 0 || fcntl(lock, F_SETLK, &kWholeFile) != 0) return;
  }
  execvp(arguments[0], arguments);
}

}  // namespace

std::optional<pid_t> holder_of(const std::string& lock_path) {
  const Descriptor file(open(lock_path.c_str(), O_RDONLY | O_CLOEXEC));
  struct flock lock = kWholeFile;
  if (!file || fcntl(file.get(), F_GETLK, &lock) != 0 || lock.l_type == F_UNLCK)
    return std::nullopt;
  return std::max(lock.l_pid, 0);
}

Result<Descriptor> take_lock(const std::string& path) {
  Descriptor file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
  if (file && fcntl(file.get(), F_SETLK, &kWholeFile) == 0) return file;
  return fail("cannot lock {}: {}", path, error_text(errno));
}

Result<> end_holder_of(const std::string& lock_path, Micros grace) {
  const auto pid = holder_of(lock_path);
  if (!pid) return {};
  const Descriptor process = handle_for(*pid);
  const auto still = holder_of(lock_path);
  if (!still) return {};
  if (!process || still != pid) return fail("cannot tell which process holds {}", lock_path);
  if (!send_signal(process, SIGTERM) || !send_signal(process, SIGCONT)) {
    return fail("cannot signal process {}: {}", *pid, error_text(errno));
  }
  if (ends_within(process, grace)) return {};
  if (send_signal(process, SIGKILL) && ends_within(process, grace)) return {};
  return fail("process {} does not end", *pid);
}

Result<pid_t> spawn(Launch launch) {
  const Descriptor log(
      open(launch.log_path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0644));
  if (!log) return fail("cannot open {}: {}", launch.log_path, error_text(errno));
  const auto cannot_run = [&](int error) {
    return fail("cannot run {}: {}", launch.command[0], error_text(error));
  };
  const Descriptor input(memfd_create("input", MFD_CLOEXEC));
  std::array<int, 2> ends{};
  if (pwrite(input.get(), launch.input.data(), launch.input.size(), 0) !=
          std::ssize(launch.input) ||
      pipe2(ends.data(), O_CLOEXEC) != 0) {
    return cannot_run(errno);
  }
  // The child writes its errno here. A successful exec closes it instead.
  const Descriptor from_child(ends[0]);
  Descriptor to_parent(ends[1]);
  std::vector<char*> arguments(launch.command.size() + 1);
  for (size_t i = 0; i < launch.command.size(); ++i) arguments[i] = launch.command[i].data();

  const pid_t child = fork();
  if (child < 0) return cannot_run(errno);
  int error = 0;
  if (child == 0) {
    become(launch, arguments.data(), input.get(), log.get());
    error = errno;
    _exit(write(to_parent.get(), &error, sizeof error) < 0 ? 126 : 127);
  }
  to_parent = Descriptor();
  if (read(from_child.get(), &error, sizeof error) <= 0) return child;
  waitpid(child, nullptr, 0);
  return cannot_run(error);
}

Result<> wait_for_success(pid_t child, Micros timeout) {
  const bool is_in_time = ends_within(handle_for(child), timeout);
  if (!is_in_time) kill(child, SIGKILL);
  int status = 0;
  waitpid(child, &status, 0);
  if (!is_in_time) return fail("it took more than {}", duration_text(timeout));
  if (!WIFEXITED(status)) return fail("it was ended by signal {}", WTERMSIG(status));
  if (WEXITSTATUS(status) != 0) return fail("it exited with status {}", WEXITSTATUS(status));
  return {};
}

std::string last_line_of(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::array<char, 300> tail{};
  const off_t start = std::max<off_t>(lseek(file.get(), 0, SEEK_END) - std::ssize(tail), 0);
  const ssize_t size = std::max<ssize_t>(pread(file.get(), tail.data(), tail.size(), start), 0);
  const std::string_view text = trim({tail.data(), static_cast<size_t>(size)});
  return std::string(text.substr(text.rfind('\n') + 1));
}

}  // namespace baton::ctl
