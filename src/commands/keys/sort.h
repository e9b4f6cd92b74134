#pragma once

#include <optional>

#include "commands/command.h"

namespace baton {

// SORT's BY and GET read keys that depend on the data, and that no key finder can name. Gives the
// place of the first such option in a request, of any command.
std::optional<size_t> find_option_that_reads_any_key(const CommandSpec& command, Request request);

}  // namespace baton
