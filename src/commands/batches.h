#pragma once

#include <string_view>

#include "commands/call.h"

namespace baton {

// Logs "command key element..." as several effects of moderate size, because a replica limits what
// one command may take up.
void log_in_batches(Effects& log, std::string_view command, std::string_view key, Request elements);

}  // namespace baton
