#include "server/monitoring/crash_report.h"

#include <absl/debugging/symbolize.h>
#include <dlfcn.h>
#include <execinfo.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <climits>
#include <csignal>
#include <cstring>
#include <tuple>

#include "base/bytes.h"
#include "base/version.h"

// The heap may be what is broken, so the handler allocates nothing, and cannot use the log's code.
namespace baton {
namespace {

constexpr std::array kFatalSignals = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
// If making the report hangs, the process must still end.
constexpr unsigned kSecondsToReport = 10;

std::array<char, PATH_MAX> log_path;
std::array<struct sigaction, NSIG> earlier_actions;
// For when the thread's own stack has overflowed.
std::array<char, 128 * kKiB> spare_stack;
std::atomic_flag crashed;
// Who sent a signal that a helper thread has passed on to the loop.
std::atomic<pid_t> first_sender = 0;

template <class... Args>
void print(int file, fmt::format_string<Args...> format, Args&&... args) {
  std::array<char, 512> line;
  char* end =
      fmt::vformat_to_n(line.data(), line.size() - 1, format, fmt::make_format_args(args...)).out;
  *end++ = '\n';
  std::ignore = write(file, line.data(), static_cast<size_t>(end - line.data()));
}

// The offset is what addr2line wants, to give the file and the line.
void print_frame(int file, int depth, const char* address) {
  std::array<char, 256> name;
  const bool named = absl::Symbolize(address, name.data(), name.size());
  Dl_info object{};
  if (dladdr(address, &object) == 0) object = {.dli_fname = "?"};
  const auto offset =
      reinterpret_cast<uintptr_t>(address) - reinterpret_cast<uintptr_t>(object.dli_fbase);
  print(file, "  #{:<2} {} ({}+{:#x})", depth, named ? name.data() : "?", object.dli_fname, offset);
}

void print_report(int signal, const siginfo_t& info) {
  const int file = log_path[0] == '\0'
                       ? STDOUT_FILENO
                       : open(log_path.data(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0644);
  print(file, "Baton {} crashed by signal {} (SIG{}) in process {}", baton_version(), signal,
        sigabbrev_np(signal), getpid());
  if (info.si_code > 0) {
    print(file, "The fault was at address {}", info.si_addr);
  } else {
    const pid_t sender = first_sender;
    print(file, "The signal was sent by process {}", sender != 0 ? sender : info.si_pid);
  }
  print(file, "Stack trace:");
  std::array<void*, 64> frames;
  const int count = backtrace(frames.data(), frames.size());
  for (int depth = 0; depth < count; ++depth) {
    // A return address is just past its call, which may be the last thing in a function.
    print_frame(file, depth, static_cast<const char*>(frames[static_cast<size_t>(depth)]) - 1);
  }
}

void on_fatal_signal(int signal, siginfo_t* info, void* /*context*/) {
  // Whoever sent it wants to see where the loop is, but the kernel may give it to any thread.
  if (info->si_code == SI_USER && gettid() != getpid()) {
    first_sender = info->si_pid;
    tgkill(getpid(), getpid(), signal);
    return;
  }
  if (!crashed.test_and_set()) {
    alarm(kSecondsToReport);
    print_report(signal, *info);
  }
  sigaction(signal, &earlier_actions[static_cast<size_t>(signal)], nullptr);
  // A fault comes again by itself.
  if (info->si_code <= 0) raise(signal);
}

}  // namespace

void report_crashes_to(const std::string& logfile) {
  log_path[logfile.copy(log_path.data(), log_path.size() - 1)] = '\0';
  // The first call loads the unwinder, which does allocate.
  void* frame = nullptr;
  backtrace(&frame, 1);

  const stack_t stack{.ss_sp = spare_stack.data(), .ss_size = spare_stack.size()};
  sigaltstack(&stack, nullptr);
  struct sigaction action {};
  action.sa_sigaction = on_fatal_signal;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  for (const int signal : kFatalSignals) {
    sigaction(signal, &action, &earlier_actions[static_cast<size_t>(signal)]);
  }
}

}  // namespace baton
