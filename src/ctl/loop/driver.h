#pragma once

#include <memory>
#include <optional>
#include <string>

#include "ctl/loop/spec.h"

namespace baton::ctl {

// Starts and stops members' processes. Calls block, for a bounded time.
class Driver {
 public:
  virtual ~Driver() = default;

  // Nothing if it has no way to tell.
  virtual std::optional<bool> is_running(const Placement& member) = 0;
  // Does not wait for the member to be ready.
  virtual Result<> start(const Placement& member, const Recipe& recipe,
                         const std::string& config) = 0;
  // Returns when the member has ended, or was not running.
  virtual Result<> stop(const Placement& member, const Recipe& recipe) = 0;
  // For a member that is gone for good. Returns where its data is now.
  virtual Result<std::string> set_aside(const Placement& member) = 0;
  // Where to learn why a member does not run.
  virtual std::string last_words(const Placement& member) = 0;
};

// Both keep a reference to `spec`, and follow its changes.
std::unique_ptr<Driver> make_local_driver(const Spec& spec);
std::unique_ptr<Driver> make_command_driver(const Spec& spec);

// For the commands of [driver].
Result<> check_placeholders(const Words& command);

}  // namespace baton::ctl
