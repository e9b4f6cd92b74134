#include "commands/introspection/syntax.h"

#include <algorithm>
#include <array>
#include <utility>

#include "base/text.h"

namespace baton {
namespace {

using Type = Argument::Type;

constexpr auto kMarks = std::to_array<std::pair<std::string_view, Type>>({
    {"int", Type::kInteger},
    {"float", Type::kDouble},
    {"key", Type::kKey},
    {"pattern", Type::kPattern},
    {"time", Type::kUnixTime},
});

// Clients want a name for every node, so a group is named after its parts.
Argument group_of(Type type, std::vector<Argument> parts) {
  std::string name;
  for (const Argument& part : parts) {
    if (!name.empty()) name += type == Type::kOneOf ? "-or-" : "-";
    name += part.name;
  }
  return {.name = std::move(name), .type = type, .children = std::move(parts)};
}

Argument simplest_group_of(Type type, std::vector<Argument> parts) {
  return parts.size() == 1 ? std::move(parts.front()) : group_of(type, std::move(parts));
}

// Whether "TOKEN argument" can be one node.
bool introduces(const Argument& first, const Argument& second) {
  return first.type == Type::kPureToken && !first.optional && !first.multiple &&
         second.token.empty() && !second.optional;
}

void repeat(Argument& argument) {
  if (argument.multiple) argument = group_of(Type::kBlock, {argument});
  argument.multiple = true;
  argument.multiple_token = !argument.token.empty();
}

class Parser {
 public:
  explicit Parser(std::string_view syntax) : rest_(trim(syntax)) {}

  Result<std::vector<Argument>> parse() {
    if (rest_.empty()) return std::vector<Argument>();
    Argument root = choices();
    if (!rest_.empty()) expected("the end");
    if (!problem_.empty()) return fail("{}", problem_);
    const bool is_plain_block =
        root.type == Type::kBlock && root.token.empty() && !root.optional && !root.multiple;
    return is_plain_block ? std::move(root.children) : std::vector{std::move(root)};
  }

 private:
  Argument choices() {
    std::vector<Argument> options;
    do {
      options.push_back(sequence());
    } while (take("|"));
    return simplest_group_of(Type::kOneOf, std::move(options));
  }

  Argument sequence() {
    std::vector<Argument> items;
    do {
      Argument next = item();
      if (!items.empty() && introduces(items.back(), next)) {
        next.token = items.back().token;
        items.pop_back();
      }
      items.push_back(std::move(next));
    } while (!rest_.empty() && rest_.find_first_of("|])") != 0);
    return simplest_group_of(Type::kBlock, std::move(items));
  }

  Argument item() {
    const bool optional = take("[");
    const bool grouped = optional || take("(");
    Argument argument = grouped ? choices() : word();
    const std::string_view closer = optional ? "]" : ")";
    if (grouped && !take(closer)) expected(closer);
    argument.optional |= optional;
    if (take("...")) repeat(argument);
    return argument;
  }

  Argument word() {
    const std::string_view text =
        rest_.substr(0, std::min(rest_.find_first_of(" []()|"), rest_.find("...")));
    if (text.empty()) expected("a word");
    take(text);
    if (to_upper(text) == text) {
      return {.name = to_lower(text), .type = Type::kPureToken, .token = text};
    }
    const std::string name(text.substr(0, text.rfind(':')));
    if (name == text) return {.name = name, .type = name == "key" ? Type::kKey : Type::kString};
    for (const auto& [mark, type] : kMarks) {
      if (mark == text.substr(name.size() + 1)) return {.name = name, .type = type};
    }
    // The colon is part of the name, as in "ip:port".
    return {.name = std::string(text)};
  }

  bool take(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_ = trim(rest_.substr(text.size()));
    return true;
  }

  // Drops the rest, so that every loop ends.
  void expected(std::string_view what) {
    if (problem_.empty()) problem_ = fmt::format("expected {} at \"{}\"", what, rest_);
    rest_ = {};
  }

  std::string_view rest_;
  std::string problem_;
};

}  // namespace

Result<std::vector<Argument>> parse_syntax(std::string_view syntax) {
  return Parser(syntax).parse();
}

}  // namespace baton
