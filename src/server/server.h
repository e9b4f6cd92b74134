#pragma once

#include <string>

#include "config/settings.h"
#include "io/file.h"

namespace baton {

// Builds a server, runs it until it has shut down, and ends the process. `config_file` is an
// absolute path, or empty.
[[noreturn]] void run_server(Settings settings, std::string config_file,
                             io::FileSystem& files = io::real_file_system());

}  // namespace baton
