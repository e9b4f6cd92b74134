#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "base/result.h"
#include "config/configuration.h"

namespace baton {

// The users that the file must give.
struct UsersToSave {
  // By name, the values of the `user` directive of each one that needs any.
  std::map<std::string, std::vector<std::string>> declarations;
  // Whether a `user` directive with these values gives that user as it is now.
  std::function<bool(const std::vector<std::string>&)> is_current;
  bool default_needs_password = false;
};

// Makes the file start a server like the running one, or fails and leaves it alone. Lines that are
// still right stay as they were written, no comment is lost, and included files are not touched.
Result<> rewrite_config_file(const Configuration& running, const UsersToSave& users);

}  // namespace baton
