#include "commands/table.h"

#include <algorithm>

#include "base/check.h"
#include "commands/call.h"

namespace baton {
namespace {

constexpr size_t kMostQuotedBytes = 128;

// The owner of a HELP command is its parent.
void help(Call& call) {
  const auto& parent = *static_cast<const Command*>(call.owner);
  call.reply.array(1 + (2 * parent.subcommands.size()));
  call.reply.status(fmt::format("{} takes one of these subcommands:", to_upper(parent.word)));
  for (const Command* command : parent.subcommands) {
    call.reply.status(trim(fmt::format("{} {}", to_upper(command->word), command->syntax)));
    call.reply.status(fmt::format("    {}", command->summary));
  }
}

const Command* find_subcommand(const Command& parent, std::string_view word) {
  const auto found = std::ranges::find_if(
      parent.subcommands, [&](const Command* command) { return same_word(command->word, word); });
  return found == parent.subcommands.end() ? nullptr : *found;
}

const Command* descend(const Command* command, Request request) {
  if (command == nullptr || command->subcommands.empty() || request.size() == 1) return command;
  return find_subcommand(*command, request[1]);
}

// Redis quotes users' words as C strings.
std::string_view excerpt(std::string_view word, size_t most) {
  return word.substr(0, std::min(most, word.find('\0')));
}

}  // namespace

bool Command::visit_keys(Request request, KeyVisitor visit) const {
  if (find_keys != nullptr) {
    find_keys(request, visit);
    return true;
  }
  return std::ranges::all_of(keys, [&](const KeySpec& spec) {
    return spec.use == 0 || (spec.use & key_use::kNotKey) != 0 ||
           baton::visit_keys(spec, request, visit);
  });
}

void CommandTable::add(const Family& family) {
  for (const CommandSpec& spec : family.commands) {
    const size_t bar = spec.name.find('|');
    add(spec, family,
        bar == std::string_view::npos ? nullptr : &parent_named(spec.name.substr(0, bar), family));
  }
}

Command& CommandTable::add(const CommandSpec& spec, const Family& family, Command* parent) {
  Command& command = commands_.emplace_back(Command{spec});
  command.flags |= family.shared_flags;
  if (command.has(kWrite | kReadOnly) || command.has_keys()) command.flags |= kUsesData;
  command.id = commands_.size() - 1;
  command.word = spec.name.substr(spec.name.find('|') + 1);
  command.group = family.group;
  command.owner = family.owner;
  command.parent = parent;
  if (parent != nullptr) {
    parent->subcommands.push_back(&command);
  } else {
    Command*& slot = slots_[slot_of(command.word)];
    BATON_CHECK(slot == nullptr);
    slot = &command;
  }
  return command;
}

Command& CommandTable::parent_named(std::string_view name, const Family& family) {
  Command* parent = slots_[slot_of(name)];
  if (parent == nullptr) {
    parent = &add({.name = name, .arity = -2, .summary = "Has subcommands."},
                  {.group = family.group}, nullptr);
  }
  if (parent->subcommands.empty()) {
    constexpr CommandFlags kCategories = ~CommandFlags{UINT32_MAX};
    add({.name = implied_names_.emplace_back(fmt::format("{}|help", name)),
         .handler = help,
         .arity = 2,
         .flags = kLoading | kStale | (family.shared_flags & kCategories),
         .summary = "Lists the subcommands."},
        {.group = family.group, .owner = parent}, parent);
  }
  return *parent;
}

Result<> CommandTable::rename(std::string_view name, std::string_view word) {
  const Command* found = find(name);
  if (found == nullptr) return fail("there is no command '{}' to rename", name);
  if (find(word) != nullptr) return fail("the new name for '{}' is taken", name);
  if (!found->renamed) renamed_.push_back(found);
  commands_[found->id].word = implied_names_.emplace_back(word);
  std::ranges::fill(slots_, nullptr);
  for (Command& command : commands_) {
    command.renamed |= &command == found || command.parent == found;
    if (command.parent == nullptr && !command.word.empty())
      slots_[slot_of(command.word)] = &command;
  }
  return {};
}

size_t CommandTable::slot_of(std::string_view word) const {
  size_t hash = word.size();
  for (const char c : word.substr(0, 32)) hash = (hash * 31) + static_cast<size_t>(c | 0x20);
  for (;; ++hash) {
    const size_t slot = hash & (slots_.size() - 1);
    if (slots_[slot] == nullptr || same_word(slots_[slot]->word, word)) return slot;
  }
}

const Command* CommandTable::find(std::string_view word) const { return slots_[slot_of(word)]; }

const Command* CommandTable::find(Request request) const {
  return descend(find(request[0]), request);
}

const Command* CommandTable::find_real(std::string_view name) const {
  for (const Command* command : renamed_) {
    if (same_word(command->name, name)) return command;
  }
  const Command* command = find(name);
  return command == nullptr || command->renamed ? nullptr : command;
}

// Redis logs the new name, so that is understood too.
const Command* CommandTable::find_logged(Request request) const {
  const Command* command = find_real(request[0]);
  return descend(command == nullptr ? find(request[0]) : command, request);
}

const Command* CommandTable::find_by_name(std::string_view name) const {
  const size_t bar = name.find('|');
  const Command* command = find_real(name.substr(0, bar));
  if (command == nullptr || bar == std::string_view::npos) return command;
  return find_subcommand(*command, name.substr(bar + 1));
}

std::string unknown_command_error(const CommandTable& table, Request request) {
  if (table.find(request[0]) != nullptr) {
    return fmt::format("ERR unknown subcommand '{}'. Try {} HELP.",
                       excerpt(request[1], kMostQuotedBytes), to_upper(request[0]));
  }
  std::string arguments;
  for (size_t i = 1; i < request.size() && arguments.size() < kMostQuotedBytes; ++i) {
    arguments += fmt::format("'{}' ", excerpt(request[i], kMostQuotedBytes - arguments.size()));
  }
  return fmt::format("ERR unknown command '{}', with args beginning with: {}",
                     excerpt(request[0], kMostQuotedBytes), arguments);
}

std::string wrong_arity_error(const Command& command) {
  return fmt::format("ERR wrong number of arguments for '{}' command", command.name);
}

}  // namespace baton
