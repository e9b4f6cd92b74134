#pragma once

#include "commands/command.h"

namespace baton {

// Commands that need no state, and those that Baton knows only in order to refuse them clearly.
Family misc_commands();

}  // namespace baton
