#pragma once

#include <string_view>
#include <vector>

#include "commands/table.h"

namespace baton {

// The request as others may see it, in SLOWLOG, MONITOR or a log: each word that is or may be a
// secret reads "(redacted)". The request need not be valid. The other words point into it.
std::vector<std::string_view> redact(const Command& command, Request request);

}  // namespace baton
