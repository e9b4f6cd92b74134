#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "base/pinned.h"
#include "base/result.h"
#include "commands/command.h"

namespace baton {

// A command as the server knows it.
struct Command : CommandSpec {
  bool has(CommandFlags any) const { return (flags & any) != 0; }
  bool is_exec() const { return has(kNotQueued) && name == "exec"; }
  bool accepts(size_t words) const {
    return arity >= 0 ? words == static_cast<size_t>(arity) : words >= static_cast<size_t>(-arity);
  }
  bool has_keys() const { return keys[0].use != 0 && (keys[0].use & key_use::kNotKey) == 0; }
  // The request must fit the arity. Returns false if its keys cannot be told.
  bool visit_keys(Request request, KeyVisitor visit) const;

  // Its place in CommandTable::all(), for arrays of statistics and permissions.
  size_t id = 0;
  // What clients type: the name, less the parent's, unless rename-command has changed it. It is
  // empty if that has disabled the command.
  std::string_view word;
  // Whether that has happened to it, or to its parent.
  bool renamed = false;
  std::string_view group;
  void* owner = nullptr;
  const Command* parent = nullptr;
  std::vector<const Command*> subcommands;
};

class CommandTable : Pinned {
 public:
  void add(const Family& family);
  // Clients must then type `word` instead of `name`. An empty word disables the command.
  Result<> rename(std::string_view name, std::string_view word);

  // In any case. Null if there is no such command.
  const Command* find(std::string_view word) const;
  // Also descends to the subcommand. Null if either is unknown. A parent without its subcommand is
  // returned, and fails its arity.
  const Command* find(Request request) const;
  // For replaying a log, where commands have their real names.
  const Command* find_logged(Request request) const;
  // By real name. Accepts "object|encoding" too.
  const Command* find_by_name(std::string_view name) const;
  // Parents and subcommands alike.
  const std::deque<Command>& all() const { return commands_; }

 private:
  Command& add(const CommandSpec& spec, const Family& family, Command* parent);
  Command& parent_named(std::string_view name, const Family& family);
  size_t slot_of(std::string_view word) const;
  const Command* find_real(std::string_view name) const;

  std::deque<Command> commands_;
  // Open addressing, kept sparse. Only our own names go in, so it needs no seed.
  std::vector<Command*> slots_ = std::vector<Command*>(2048);
  std::deque<std::string> implied_names_;
  std::vector<const Command*> renamed_;
};

// Redis's errors for a request that find() did not know, and for one that fails its arity.
std::string unknown_command_error(const CommandTable& table, Request request);
std::string wrong_arity_error(const Command& command);

}  // namespace baton
