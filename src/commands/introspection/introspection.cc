#include <utility>
#include <vector>

#include "base/glob.h"
#include "commands/call.h"
#include "commands/categories.h"
#include "commands/introspection/describe.h"

namespace baton {
namespace {

const CommandTable& table_of(const Call& call) { return *static_cast<CommandTable*>(call.owner); }

std::vector<const Command*> top_level_commands(const CommandTable& table) {
  std::vector<const Command*> commands;
  for (const Command& command : table.all()) {
    if (command.parent == nullptr && !command.word.empty()) commands.push_back(&command);
  }
  return commands;
}

// Null for each unknown name. No names stand for all.
std::vector<const Command*> named_commands(Call& call) {
  if (!call.args.more()) return top_level_commands(table_of(call));
  std::vector<const Command*> commands;
  for (const auto name : call.args.rest()) commands.push_back(table_of(call).find_by_name(name));
  return commands;
}

void command_count(Call& call) { call.reply.integer(top_level_commands(table_of(call)).size()); }

void command_info(Call& call) {
  const auto commands = named_commands(call);
  call.reply.array(commands.size());
  for (const Command* command : commands) {
    command == nullptr ? call.reply.null() : write_command_info(call.reply, *command);
  }
}

void command_docs(Call& call) {
  auto commands = named_commands(call);
  std::erase(commands, nullptr);
  call.reply.map(commands.size());
  for (const Command* command : commands) write_command_docs(call.reply, *command);
}

void list_names(Call& call, FunctionRef<bool(const Command&)> wanted) {
  call.args.expect_end();
  if (call.bad_args()) return;
  std::vector<std::string_view> names;
  for (const Command& command : table_of(call).all()) {
    if (wanted(command)) names.push_back(command.name);
  }
  call.reply.bulks(names);
}

void command_list(Call& call) {
  if (!call.args.take("FILTERBY", 2)) return list_names(call, [](const Command&) { return true; });
  const auto filter = call.args.next();
  const auto value = call.args.next();
  if (same_word(filter, "MODULE")) {
    list_names(call, [](const Command&) { return false; });
  } else if (same_word(filter, "ACLCAT")) {
    const Categories wanted = category_named(value).value_or(0);
    list_names(call, [&](const Command& row) { return (categories_of(row.flags) & wanted) != 0; });
  } else if (same_word(filter, "PATTERN")) {
    list_names(call, [&](const Command& row) { return glob_match_any_case(value, row.name); });
  } else {
    call.reply.error(errors::kSyntax);
  }
}

template <bool kWithFlags>
void command_getkeys(Call& call) {
  const Request request = call.args.rest();
  const Command* command = table_of(call).find(request);
  if (command == nullptr) return call.reply.error("ERR Invalid command specified");
  if (!command->has_keys()) return call.reply.error("ERR The command has no key arguments");
  if (!command->accepts(request.size())) {
    return call.reply.error("ERR Invalid number of arguments specified for command");
  }
  std::vector<std::pair<std::string_view, KeyUse>> keys;
  const auto collect = [&](size_t index, KeyUse use) { keys.emplace_back(request[index], use); };
  if (!command->visit_keys(request, collect)) keys.clear();
  if (keys.empty() && !command->has(kNoMandatoryKeys)) {
    return call.reply.error("ERR Invalid arguments specified for command");
  }
  call.reply.array(keys.size());
  for (const auto& [key, use] : keys) {
    if (kWithFlags) call.reply.array(2);
    call.reply.bulk(key);
    if (kWithFlags) write_key_use(call.reply, use);
  }
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"command", command_info, -1, 0, {},
     "", "Describes every command."},
    {"command|count", command_count, 2, 0, {},
     "", "Counts the commands."},
    {"command|info", command_info, -2, 0, {},
     "[command-name...]", "Returns the arity, flags, ACL categories and key positions of commands."},
    {"command|docs", command_docs, -2, 0, {},
     "[command-name...]", "Returns the summaries and arguments of commands."},
    {"command|list", command_list, -2, 0, {},
     "[FILTERBY (MODULE module-name|ACLCAT category|PATTERN pattern:pattern)]",
     "Lists the names of commands and subcommands."},
    {"command|getkeys", command_getkeys<false>, -3, 0, {},
     "command [arg...]", "Picks out the keys of a request."},
    {"command|getkeysandflags", command_getkeys<true>, -3, 0, {},
     "command [arg...]", "Picks out the keys of a request, and says how it uses each."},
});
// clang-format on

}  // namespace

Family introspection_commands(CommandTable& table) {
  return {"server", category::kConnection | kLoading | kStale, kCommands, &table};
}

}  // namespace baton
