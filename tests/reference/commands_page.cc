#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.h"
#include "reference/pages.h"
#include "support/server.h"

namespace baton::test {
namespace {

constexpr std::string_view kIntroduction = R"(# Commands

Every command that `baton-server` has, as its `COMMAND DOCS` and `COMMAND INFO` give them.
[Compatibility](compatibility.md) lists where they differ from Redis's.

Capitals are literal, `[]` is optional, `()` groups, `|` separates choices, and `...` repeats what
it follows. A command that has subcommands also takes `HELP`.
)";

// An empty array if the map lacks it.
Response optional_field(const Response& map, std::string_view name) {
  for (size_t i = 0; i < map.size(); i += 2) {
    if (map[i] == name) return map[i + 1];
  }
  return {.type = Response::Type::kArray};
}

std::string syntax_of(const Response& argument);

std::string joined_arguments(const Response& parent, std::string_view separator) {
  Words parts;
  for (const Response& argument : optional_field(parent, "arguments").items) {
    parts.push_back(syntax_of(argument));
  }
  return join(parts, separator);
}

std::string syntax_of(const Response& argument) {
  const Words flags = optional_field(argument, "flags").texts();
  const auto has = [&](std::string_view flag) { return std::ranges::count(flags, flag) > 0; };
  const std::string token = optional_field(argument, "token").text;
  const std::string type = argument.field("type").text;
  const bool repeats_inside = has("multiple") && !has("multiple_token");

  std::string text = type == "pure-token" ? "" : argument.field("name").text;
  if (type == "block" || type == "oneof") {
    // A bare bar would end the table's cell.
    text = joined_arguments(argument, type == "block" ? " " : "\\|");
    const bool is_bare_choice = type == "oneof" && (!has("optional") || !token.empty());
    if (repeats_inside || is_bare_choice) text = "(" + text + ")";
  }
  if (repeats_inside) text += "...";
  text = trim(fmt::format("{} {}", token, text));
  if (has("optional")) text = "[" + text + "]";
  if (!has("multiple_token")) return text;
  return has("optional") ? text + "..." : "(" + text + ")...";
}

class Tables {
 public:
  explicit Tables(Caller& server) : server_(server) {}

  // Takes names and their docs, alternating.
  void add(const Response& commands) {
    for (size_t i = 0; i < commands.size(); i += 2) {
      const Response subcommands = optional_field(commands[i + 1], "subcommands");
      add(subcommands);
      add_row(commands[i].text, commands[i + 1], subcommands.size() > 0);
    }
  }

  std::string text() const {
    std::string text;
    for (const auto& [group, rows] : groups_) {
      text += fmt::format("\n## {}\n\n", group);
      text +=
          "| Command | Arguments | What it does | ACL categories |\n| --- | --- | --- | --- |\n";
      for (const auto& [name, row] : rows) text += row;
    }
    return text;
  }

 private:
  void add_row(const std::string& name, const Response& docs, bool is_parent) {
    constexpr size_t kArity = 1;
    constexpr size_t kCategories = 6;
    const Response info = server_.must("COMMAND", "INFO", name)[0];
    const bool runs_alone = !is_parent || info[kArity] == -1;
    if (!runs_alone || name.ends_with("|help")) return;
    std::string title = to_upper(name);
    std::ranges::replace(title, '|', ' ');
    const std::string syntax = joined_arguments(docs, " ");
    groups_[docs.field("group").text][title] =
        fmt::format("| `{}` | {} | {} | `{}` |\n", title, syntax.empty() ? "" : "`" + syntax + "`",
                    docs.field("summary").text, join(info[kCategories].texts(), " "));
  }

  Caller& server_;
  std::map<std::string, std::map<std::string, std::string>> groups_;
};

}  // namespace

std::string commands_page() {
  Server server;
  // The argument trees nest deeper than hiredis allows.
  RawClient client(server);
  Tables tables(client);
  tables.add(client.must("COMMAND", "DOCS"));
  return std::string(kIntroduction) + tables.text();
}

}  // namespace baton::test
