#pragma once

#include <set>
#include <string>

#include "config/settings.h"

namespace baton {

// What a server is started with.
struct Configuration {
  Settings settings;
  // The names of the directives that were accepted, and have no effect.
  std::set<std::string> ignored;
  // An absolute path, or empty.
  std::string file;
  // The working directory in which that file was read.
  std::string start_directory;
};

// For the log.
inline std::string describe_ignored(const std::set<std::string>& names) {
  std::string text = "Accepted, but with no effect in Baton:";
  for (const std::string& name : names) text += ' ' + name;
  return text;
}

}  // namespace baton
