#pragma once

#include "commands/table.h"
#include "protocol/reply.h"

namespace baton {

// One element of COMMAND INFO, with the command's subcommands inside.
void write_command_info(Reply& reply, const Command& command);
// One name and value of COMMAND DOCS, with the command's subcommands inside.
void write_command_docs(Reply& reply, const Command& command);
void write_key_use(Reply& reply, KeyUse use);

}  // namespace baton
