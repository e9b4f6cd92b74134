#include "support/process.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <vector>

#include "support/failure.h"
#include "support/wait.h"

namespace baton::test {
namespace {

std::string path_of(const Descriptor& file) {
  return "/proc/self/fd/" + std::to_string(file.get());
}

// Unlike a pipe, a file never fills up and stalls the child.
Descriptor anonymous_file(std::string_view contents = {}) {
  Descriptor file(::memfd_create("stream", MFD_CLOEXEC));
  require_system(file.get() >= 0 && ::fcntl(file.get(), F_SETFL, O_APPEND) == 0, "create a file");
  write_file(path_of(file), contents);
  return file;
}

}  // namespace

Process::Process(Words command_line, std::string_view input)
    : standard_output_(anonymous_file()), standard_error_(anonymous_file()) {
  const Descriptor standard_input = anonymous_file(input);
  std::vector<char*> argv;
  for (std::string& word : command_line) argv.push_back(word.data());
  argv.push_back(nullptr);

  const pid_t parent = ::getpid();
  pid_ = ::fork();
  require_system(pid_ >= 0, "start " + command_line.front());
  if (pid_ > 0) return;

  constexpr int kCannotRun = 127;
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (::getppid() != parent) ::_exit(kCannotRun);
  std::signal(SIGPIPE, SIG_DFL);
  ::dup2(standard_input.get(), STDIN_FILENO);
  ::dup2(standard_output_.get(), STDOUT_FILENO);
  ::dup2(standard_error_.get(), STDERR_FILENO);
  ::close_range(STDERR_FILENO + 1, ~0U, 0);
  ::execvp(argv[0], argv.data());
  std::perror(argv[0]);
  ::_exit(kCannotRun);
}

Process::~Process() { kill(); }

void Process::reap(int options) {
  int status = 0;
  if (status_ || ::waitpid(pid_, &status, options) != pid_) return;
  if (WIFEXITED(status)) status_ = WEXITSTATUS(status);
  if (WIFSIGNALED(status)) status_ = -WTERMSIG(status);
}

bool Process::running() {
  reap(WNOHANG);
  return !status_;
}

int Process::wait() {
  if (!eventually([&] { return !running(); })) {
    throw Failure("timed out waiting for a process to end. Its output:\n" + output());
  }
  return *status_;
}

void Process::signal(int number) {
  if (running()) ::kill(pid_, number);
}

void Process::kill() {
  signal(SIGKILL);
  reap(0);
}

void Process::freeze() {
  signal(SIGSTOP);
  reap(WUNTRACED);
}

void Process::thaw() { signal(SIGCONT); }

std::string Process::standard_output() const { return read_file(path_of(standard_output_)); }
std::string Process::standard_error() const { return read_file(path_of(standard_error_)); }

Finished run(Words command_line, std::string_view input) {
  Process process(std::move(command_line), input);
  const int status = process.wait();
  return {.status = status, .output = process.output()};
}

}  // namespace baton::test
