#pragma once

#include <string>

#include "base/info.h"
#include "base/pinned.h"
#include "base/result.h"
#include "config/settings.h"
#include "io/descriptor.h"

namespace baton {

// What the process owes to whatever started it: `daemonize`, `pidfile` and `supervised`.
class Service : Pinned {
 public:
  explicit Service(const Settings& settings);

  // Call it before there are threads. With `daemonize` it returns only in a new process. The old
  // one exits when that is listening, or has failed, and its status says which.
  Result<> begin();
  void on_listening();
  void on_ready() const;
  // Ends the process.
  [[noreturn]] void exit(const Result<>& outcome);

  void describe(Info& info) const;

 private:
  void write_pidfile();
  void leave_terminal();
  void notify(const char* state) const;

  Supervisor asked_;
  // The one that was asked for and is there. Never kAuto.
  Supervisor supervisor_;
  bool daemonize_;
  std::string pidfile_;
  bool owns_pidfile_ = false;
  // To the old process, which waits for a zero byte or the text of an error.
  io::Descriptor starter_;
};

}  // namespace baton
