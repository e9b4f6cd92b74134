#pragma once

#include <sys/types.h>

#include <optional>
#include <string>

#include "ctl/link.h"
#include "io/descriptor.h"

// Processes on this machine.
//
// A process is known by a POSIX lock that it holds. The kernel names the holder and drops the lock
// when that ends, so unlike a pid file it is never stale.
namespace baton::ctl {

// Nothing if nobody holds it, and 0 if the holder has no id that means anything here. The holder
// itself must not ask, for closing the file would unlock it.
std::optional<pid_t> holder_of(const std::string& lock_path);
// The lock lasts as long as the descriptor.
Result<io::Descriptor> take_lock(const std::string& path);
// SIGTERM, and after `grace` SIGKILL. Returns when the holder is gone.
Result<> end_holder_of(const std::string& lock_path, Micros grace);

struct Launch {
  // Run as it is, with no shell.
  Words command;
  std::string working_dir;
  std::string input;
  // Both output streams are appended to it.
  std::string log_path;
  // If given, the process holds this lock all its life, or does not start.
  std::string lock_path;
};

// Starts a child in a session of its own, so that it can outlive this process.
Result<pid_t> spawn(Launch launch);
// Kills the child if it takes longer.
Result<> wait_for_success(pid_t child, Micros timeout);

// The last line of a file, or nothing.
std::string last_line_of(const std::string& path);

}  // namespace baton::ctl
