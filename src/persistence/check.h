#pragma once

#include <string>

#include "io/file.h"

// Checks of data files that need no server. Each returns a line that says what it found.
namespace baton {

Result<std::string> check_rdb(io::FileSystem& files, const std::string& path);
// `path` is a manifest, or a single file. `fix` cuts the last file off before its first fault.
Result<std::string> check_aof(io::FileSystem& files, const std::string& path, bool fix);

}  // namespace baton
