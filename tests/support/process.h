#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/pinned.h"
#include "support/files.h"
#include "support/words.h"

namespace baton::test {

// A child process, with its output captured. It is killed when this object is destroyed, and also
// when the thread that started it ends, however that happens.
class Process : Pinned {
 public:
  explicit Process(Words command_line, std::string_view input = {});
  ~Process();

  int pid() const { return pid_; }
  bool running();
  // Waits for the end. Returns the exit code, or minus the number of the fatal signal.
  int wait();

  void signal(int number);
  // SIGKILL; returns when the process is gone.
  void kill();
  // SIGSTOP; returns when the process has stopped.
  void freeze();
  void thaw();

  std::string standard_output() const;
  std::string standard_error() const;
  std::string output() const { return standard_output() + standard_error(); }

 private:
  void reap(int options);

  Descriptor standard_output_;
  Descriptor standard_error_;
  int pid_ = -1;
  std::optional<int> status_;
};

struct Finished {
  int status;
  // Standard output, then standard error.
  std::string output;
};

// Runs a program to its end.
Finished run(Words command_line, std::string_view input = {});

}  // namespace baton::test
