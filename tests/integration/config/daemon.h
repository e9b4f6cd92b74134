#pragma once

#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>
#include <string>

#include "support/files.h"

namespace baton::test {

// A server that has left its parent. It is killed at the end, through a handle that can never
// come to mean another process.
class Daemon : Pinned {
 public:
  explicit Daemon(const std::string& pidfile)
      : pid_(std::stoi(read_file(pidfile))),
        handle_(static_cast<int>(syscall(SYS_pidfd_open, pid_, 0))) {}
  ~Daemon() { signal(SIGKILL); }

  int pid() const { return pid_; }
  void signal(int number) const {
    syscall(SYS_pidfd_send_signal, handle_.get(), number, nullptr, 0);
  }

 private:
  int pid_;
  Descriptor handle_;
};

}  // namespace baton::test
