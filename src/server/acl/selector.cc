#include "server/acl/selector.h"

#include <algorithm>

#include "base/glob.h"
#include "base/text.h"
#include "commands/categories.h"
#include "commands/keys/sort.h"

namespace baton {
namespace {

using Reason = Denial::Reason;

auto bad_syntax() { return fail("Syntax error"); }
auto unknown_name() { return fail("Unknown command or category name in ACL"); }

auto pattern_after_star(std::string_view kind, std::string_view list) {
  return fail(
      "Adding a pattern after the * pattern (or the 'all{0}' flag) is not valid and does not have "
      "any effect. Try 'reset{0}' to start with an empty list of {1}",
      kind, list);
}

// How many of a request's arguments, from the first, are channels that need permission.
size_t channel_count(const Command& command, Request request) {
  const std::string_view name = command.name;
  if (name == "publish" || name == "spublish") return 1;
  if (name == "subscribe" || name == "ssubscribe" || name == "psubscribe") {
    return request.size() - 1;
  }
  return 0;
}

}  // namespace

Selector::Selector(const CommandTable& table) : table_(&table) { set_all_commands(false); }

Result<> Selector::apply(std::string_view rule) {
  if (same_word(rule, "allcommands")) rule = "+@all";
  if (same_word(rule, "nocommands")) rule = "-@all";
  if (same_word(rule, "allkeys")) rule = "~*";
  if (same_word(rule, "allchannels")) rule = "&*";

  if (rule == "~*" || same_word(rule, "resetkeys")) {
    keys_.clear();
    all_keys_ = rule == "~*";
    return {};
  }
  if (rule == "&*" || same_word(rule, "resetchannels")) {
    channels_.clear();
    all_channels_ = rule == "&*";
    return {};
  }
  if (rule.starts_with('~') || rule.starts_with('%')) return add_key_pattern(rule);
  if (rule.starts_with('&')) return add_channel_pattern(rule.substr(1));
  if (rule.starts_with('+') || rule.starts_with('-')) return apply_command_rule(rule);
  return bad_syntax();
}

Result<> Selector::add_key_pattern(std::string_view rule) {
  if (all_keys_) return pattern_after_star("keys", "patterns");
  const size_t tilde = std::min(rule.find('~'), rule.size());
  const std::string rights = tilde == 0 ? "rw" : to_lower(rule.substr(1, tilde - 1));
  const std::string_view glob = rule.substr(std::min(tilde + 1, rule.size()));
  const bool known = rights == "r" || rights == "w" || rights == "rw" || rights == "wr";
  if (!known || !has_no_spaces(glob)) return bad_syntax();

  auto pattern = std::ranges::find(keys_, glob, &KeyPattern::glob);
  if (pattern == keys_.end()) pattern = keys_.insert(pattern, {.glob = std::string(glob)});
  pattern->read |= rights != "w";
  pattern->write |= rights != "r";
  return {};
}

Result<> Selector::add_channel_pattern(std::string_view glob) {
  if (all_channels_) return pattern_after_star("channels", "channels");
  if (!has_no_spaces(glob)) return bad_syntax();
  if (std::ranges::count(channels_, glob) == 0) channels_.emplace_back(glob);
  return {};
}

Result<> Selector::apply_command_rule(std::string_view rule) {
  const bool allowed = rule.starts_with('+');
  const std::string_view name = rule.substr(1);
  if (same_word(name, "@all")) {
    set_all_commands(allowed);
    return {};
  }
  if (name.starts_with('@')) {
    const auto category = category_named(name.substr(1));
    if (!category) return unknown_name();
    for (const Command& command : table_->all()) {
      if ((categories_of(command.flags) & *category) != 0) set_command(command, allowed);
    }
  } else if (const Command* command = table_->find_by_name(name)) {
    set_command(*command, allowed);
    for (const Command* subcommand : command->subcommands) set_command(*subcommand, allowed);
  } else {
    return allowed ? allow_first_argument(rule) : unknown_name();
  }
  record(to_lower(rule));
  return {};
}

Result<> Selector::allow_first_argument(std::string_view rule) {
  const size_t bar = rule.rfind('|');
  if (bar == std::string_view::npos) return unknown_name();
  const Command* command = table_->find_by_name(rule.substr(1, bar - 1));
  const std::string_view word = rule.substr(bar + 1);
  if (command == nullptr) return unknown_name();
  if (command->parent != nullptr)
    return fail("Allowing first-arg of a subcommand is not supported");
  if (word.empty() || !has_no_spaces(word)) return bad_syntax();
  if (!command->subcommands.empty()) return unknown_name();
  if (allows_command(*command, std::array{command->name, word})) return {};
  first_arguments_.push_back({.command = command, .word = std::string(word)});
  record(fmt::format("+{}|{}", command->name, word));
  return {};
}

void Selector::set_all_commands(bool allowed) {
  commands_.assign(table_->all().size(), allowed);
  first_arguments_.clear();
  command_rules_ = {allowed ? "+@all" : "-@all"};
}

void Selector::set_command(const Command& command, bool allowed) {
  commands_[command.id] = allowed;
  std::erase_if(first_arguments_, [&](const auto& first) { return first.command == &command; });
}

void Selector::record(std::string_view rule) {
  const std::string_view name = rule.substr(1);
  std::erase_if(command_rules_, [&](std::string_view earlier) {
    earlier.remove_prefix(1);
    return same_word(earlier, name) || earlier.substr(0, earlier.find('|')) == name;
  });
  command_rules_.emplace_back(rule);
}

std::optional<Denial> Selector::check(const Command& command, Request request) const {
  if (!allows_command(command, request) && !command.has(kNoAuth)) return Denial{};
  if (const auto denial = all_keys_ ? std::nullopt : check_keys(command, request)) return denial;
  return command.has(kPubSub) ? check_channels(command, request) : std::nullopt;
}

bool Selector::allows_command(const Command& command, Request request) const {
  return commands_[command.id] ||
         (request.size() > 1 && std::ranges::any_of(first_arguments_, [&](const auto& first) {
            return first.command == &command && same_word(first.word, request[1]);
          }));
}

bool Selector::allows_key(std::string_view key, KeyUse use) const {
  const bool reads = (use & key_use::kAccess) != 0;
  const bool writes = (use & (key_use::kInsert | key_use::kUpdate | key_use::kDelete)) != 0;
  return std::ranges::any_of(keys_, [&](const KeyPattern& pattern) {
    return (pattern.read || !reads) && (pattern.write || !writes) && glob_match(pattern.glob, key);
  });
}

std::optional<Denial> Selector::check_keys(const Command& command, Request request) const {
  std::optional<Denial> denial;
  // If the keys cannot be told, the request is malformed, and its handler will say how.
  command.visit_keys(request, [&](size_t index, KeyUse use) {
    if (!denial && !allows_key(request[index], use)) denial = {Reason::kKey, index};
  });
  if (denial) return denial;

  const auto option = find_option_that_reads_any_key(command, request);
  const auto reads_all = [](const auto& pattern) { return pattern.read && pattern.glob == "*"; };
  if (option && std::ranges::none_of(keys_, reads_all)) return Denial{Reason::kAnyKey, *option};
  return std::nullopt;
}

std::optional<Denial> Selector::check_channels(const Command& command, Request request) const {
  const size_t count = channel_count(command, request);
  for (size_t i = 1; i <= count; ++i) {
    if (!allows_channel(request[i], command.name == "psubscribe")) {
      return Denial{Reason::kChannel, i};
    }
  }
  return std::nullopt;
}

bool Selector::allows_channel(std::string_view name, bool is_pattern) const {
  return all_channels_ || std::ranges::any_of(channels_, [&](const std::string& glob) {
           return is_pattern ? glob == name : glob_match(glob, name);
         });
}

bool Selector::allows_everything() const {
  return all_keys_ && all_channels_ && std::ranges::count(commands_, false) == 0;
}

std::string Selector::describe_commands() const { return join(command_rules_, " "); }

std::string Selector::describe_keys() const {
  if (all_keys_) return "~*";
  std::vector<std::string> rules;
  for (const auto& [glob, read, write] : keys_) {
    // No pattern could follow a plain "~*".
    const bool plain = read && write && glob != "*";
    rules.push_back(plain ? '~' + glob
                          : fmt::format("%{}{}~{}", read ? "R" : "", write ? "W" : "", glob));
  }
  return join(rules, " ");
}

std::string Selector::describe_channels() const {
  if (all_channels_) return "&*";
  return channels_.empty() ? "" : '&' + join(channels_, " &");
}

std::string Selector::describe() const {
  // The reset makes it mean the same whatever acl-pubsub-default says.
  std::vector<std::string> parts = {describe_keys(), all_channels_ ? "" : "resetchannels",
                                    describe_channels(), describe_commands()};
  std::erase(parts, "");
  return join(parts, " ");
}

bool has_no_spaces(std::string_view text) {
  using namespace std::string_view_literals;
  return text.find_first_of(" \t\n\v\f\r\0"sv) == std::string_view::npos;
}

}  // namespace baton
