#include "commands/introspection/describe.h"

#include <algorithm>
#include <array>
#include <bit>

#include "base/check.h"
#include "commands/categories.h"
#include "commands/introspection/syntax.h"
#include "protocol/fields.h"

namespace baton {
namespace {

struct FlagName {
  uint64_t flag;
  std::string_view name;
};

// Follows from the key specs, so no row states it.
constexpr CommandFlags kMovableKeys = uint64_t{1} << 63;

// The flags that clients are told of.
constexpr auto kCommandFlags = std::to_array<FlagName>({
    {kWrite, "write"},
    {kReadOnly, "readonly"},
    {kDenyOom, "denyoom"},
    {kAdmin, "admin"},
    {kPubSub, "pubsub"},
    {kNoScript, "noscript"},
    {kBlocking, "blocking"},
    {kLoading, "loading"},
    {kStale, "stale"},
    {kSkipMonitor, "skip_monitor"},
    {kSkipSlowlog, "skip_slowlog"},
    {kFast, "fast"},
    {kNoAuth, "no_auth"},
    {kNoMandatoryKeys, "no_mandatory_keys"},
    {kNoMulti, "no_multi"},
    {kMovableKeys, "movablekeys"},
    {kAllowBusy, "allow_busy"},
});

constexpr auto kKeyUses = std::to_array<FlagName>({
    {key_use::kRo, "RO"},
    {key_use::kRw, "RW"},
    {key_use::kOw, "OW"},
    {key_use::kRm, "RM"},
    {key_use::kAccess, "access"},
    {key_use::kUpdate, "update"},
    {key_use::kInsert, "insert"},
    {key_use::kDelete, "delete"},
    {key_use::kNotKey, "not_key"},
    {key_use::kIncomplete, "incomplete"},
    {key_use::kVariable, "variable_flags"},
});

// In the order of Argument::Type.
constexpr auto kTypeNames = std::to_array<std::string_view>(
    {"string", "integer", "double", "key", "pattern", "unix-time", "pure-token", "oneof", "block"});

void write_flags(Reply& reply, uint64_t flags, std::span<const FlagName> names) {
  const auto mark = reply.mark();
  size_t count = 0;
  for (const auto& [flag, name] : names) {
    if ((flags & flag) == 0) continue;
    reply.status(name);
    ++count;
  }
  reply.set_at(mark, count);
}

void write_categories(Reply& reply, Categories categories) {
  reply.set(static_cast<size_t>(std::popcount(categories)));
  for (size_t i = 0; i < category_names().size(); ++i) {
    if ((categories >> i & 1U) != 0) reply.status(fmt::format("@{}", category_names()[i]));
  }
}

std::span<const KeySpec> key_specs(const Command& command) {
  return {command.keys.begin(), std::ranges::find(command.keys, 0, &KeySpec::use)};
}

// The keys as clients older than key specs are told of them: one run, at fixed positions.
struct FixedKeys {
  int first = 0;
  int last = 0;
  int step = 0;
  bool covers_all = true;
};

FixedKeys fixed_keys(const Command& command) {
  FixedKeys keys;
  for (const KeySpec& spec : key_specs(command)) {
    const bool is_fixed = spec.start > 0 && spec.keyword.empty() && !spec.counted;
    if (!is_fixed || (keys.first != 0 && spec.start != keys.last + 1)) {
      keys.covers_all = false;
      continue;
    }
    if (keys.first == 0) keys.first = int{spec.start};
    keys.last = spec.last < 0 ? spec.last : spec.start + spec.last;
    keys.step = int{spec.step};
  }
  return keys;
}

// Leaves `fields` names and values to be written.
void begin_search_step(Reply& reply, std::string_view step, std::string_view type, size_t fields) {
  reply.bulk(step);
  reply.map(2);
  write_field(reply, "type", type);
  reply.bulk("spec");
  reply.map(fields);
}

void write_key_spec(Reply& reply, const KeySpec& spec) {
  reply.map(3);
  reply.bulk("flags");
  write_key_use(reply, spec.use);
  if (spec.start == 0) {
    begin_search_step(reply, "begin_search", "unknown", 0);
    begin_search_step(reply, "find_keys", "unknown", 0);
    return;
  }
  if (spec.keyword.empty()) {
    begin_search_step(reply, "begin_search", "index", 1);
    write_field(reply, "index", spec.start);
  } else {
    begin_search_step(reply, "begin_search", "keyword", 2);
    write_field(reply, "keyword", spec.keyword);
    write_field(reply, "startfrom", spec.start);
  }
  begin_search_step(reply, "find_keys", spec.counted ? "keynum" : "range", 3);
  if (spec.counted) {
    write_field(reply, "keynumidx", 0);
    write_field(reply, "firstkey", 1);
    write_field(reply, "keystep", spec.step);
  } else {
    write_field(reply, "lastkey", spec.last);
    write_field(reply, "keystep", spec.step);
    write_field(reply, "limit", spec.share);
  }
}

void write_argument_flags(Reply& reply, const Argument& argument) {
  reply.bulk("flags");
  reply.set(size_t{argument.optional} + size_t{argument.multiple} +
            size_t{argument.multiple_token});
  if (argument.optional) reply.status("optional");
  if (argument.multiple) reply.status("multiple");
  if (argument.multiple_token) reply.status("multiple_token");
}

// Keys take the key specs in order. So do patterns, because SORT's name keys.
class ArgumentWriter {
 public:
  ArgumentWriter(Reply& reply, size_t specs) : reply_(reply), specs_(specs) {}

  void write(std::span<const Argument> arguments) {
    reply_.bulk("arguments");
    reply_.array(arguments.size());
    for (const Argument& argument : arguments) write(argument);
  }

 private:
  void write(const Argument& argument) {
    const bool is_key = argument.type == Argument::Type::kKey && specs_ > 0;
    const bool has_token = !argument.token.empty();
    const bool has_flags = argument.optional || argument.multiple;
    const bool has_children = !argument.children.empty();
    reply_.map(2 + size_t{is_key} + size_t{has_token} + size_t{has_flags} + size_t{has_children});
    write_field(reply_, "name", argument.name);
    write_field(reply_, "type", kTypeNames[static_cast<size_t>(argument.type)]);
    if (is_key) write_field(reply_, "key_spec_index", std::min(next_spec_, specs_ - 1));
    if (is_key || argument.type == Argument::Type::kPattern) ++next_spec_;
    if (has_token) write_field(reply_, "token", argument.token);
    if (has_flags) write_argument_flags(reply_, argument);
    if (has_children) write(argument.children);
  }

  Reply& reply_;
  size_t specs_;
  size_t next_spec_ = 0;
};

}  // namespace

void write_command_info(Reply& reply, const Command& command) {
  const FixedKeys keys = fixed_keys(command);
  reply.array(10);
  reply.bulk(command.name);
  reply.integer(command.arity);
  write_flags(reply, command.flags | (keys.covers_all ? 0 : kMovableKeys), kCommandFlags);
  reply.integer(keys.first);
  reply.integer(keys.last);
  reply.integer(keys.step);
  write_categories(reply, categories_of(command.flags));
  // Tips, which tell a cluster's clients how to spread a command over its shards.
  reply.set(0);
  reply.set(key_specs(command).size());
  for (const KeySpec& spec : key_specs(command)) write_key_spec(reply, spec);
  command.subcommands.empty() ? reply.set(0) : reply.array(command.subcommands.size());
  for (const Command* subcommand : command.subcommands) write_command_info(reply, *subcommand);
}

void write_command_docs(Reply& reply, const Command& command) {
  const auto arguments = parse_syntax(command.syntax);
  BATON_CHECK(arguments.has_value());
  reply.bulk(command.name);
  reply.map(2 + size_t{!arguments->empty()} + size_t{!command.subcommands.empty()});
  write_field(reply, "summary", command.summary);
  write_field(reply, "group", command.group);
  if (!arguments->empty()) ArgumentWriter(reply, key_specs(command).size()).write(*arguments);
  if (command.subcommands.empty()) return;
  reply.bulk("subcommands");
  reply.map(command.subcommands.size());
  for (const Command* subcommand : command.subcommands) write_command_docs(reply, *subcommand);
}

void write_key_use(Reply& reply, KeyUse use) { write_flags(reply, use, kKeyUses); }

}  // namespace baton
