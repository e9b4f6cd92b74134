#pragma once

#include "commands/command.h"

namespace baton {

class CommandTable;

// Adds every command that needs nothing but the keyspace.
void add_data_commands(CommandTable& table);

}  // namespace baton
