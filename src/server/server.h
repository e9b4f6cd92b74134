#pragma once

#include "base/result.h"
#include "config/configuration.h"
#include "io/file.h"

namespace baton {

// Builds a server, runs it until it has shut down, and ends the process.
[[noreturn]] void run_server(Configuration configuration,
                             io::FileSystem& files = io::real_file_system());
// Does what starting would with the settings, short of opening a port, a store or a data file.
Result<> check_server(Configuration configuration);

}  // namespace baton
