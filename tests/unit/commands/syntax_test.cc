#include "commands/introspection/syntax.h"

#include <doctest/doctest.h>

#include "commands/families.h"
#include "commands/table.h"

namespace baton {
namespace {

using Type = Argument::Type;

std::vector<Argument> parsed(std::string_view syntax) {
  auto arguments = parse_syntax(syntax);
  REQUIRE(arguments.has_value());
  return *arguments;
}

TEST_CASE("syntax: marks give types") {
  const auto arguments = parsed("key to:key a b:int c:float d:pattern e:time ip:port *");
  const std::vector types = {Type::kKey,      Type::kKey,    Type::kString,
                             Type::kInteger,  Type::kDouble, Type::kPattern,
                             Type::kUnixTime, Type::kString, Type::kPureToken};
  REQUIRE(arguments.size() == types.size());
  for (size_t i = 0; i < types.size(); ++i) CHECK(arguments[i].type == types[i]);
  CHECK(arguments[1].name == "to");
  CHECK(arguments[7].name == "ip:port");
  CHECK(parsed("").empty());
}

TEST_CASE("syntax: a literal becomes the token of what it introduces") {
  const auto arguments = parsed("[EX seconds:int|KEEPTTL] [NX] value BY (SUM|MIN)");
  REQUIRE(arguments.size() == 4);
  CHECK(arguments[0].type == Type::kOneOf);
  CHECK(arguments[0].optional);
  CHECK(arguments[0].children.at(0).token == "EX");
  CHECK(arguments[0].children.at(0).name == "seconds");
  CHECK(arguments[0].children.at(1).type == Type::kPureToken);
  CHECK(arguments[2].token.empty());
  CHECK(arguments[3].token == "BY");
  CHECK(arguments[3].children.size() == 2);
}

TEST_CASE("syntax: dots repeat what they follow") {
  const auto arguments = parsed("[GET pattern]... [WEIGHTS weight...] (field value)...");
  REQUIRE(arguments.size() == 3);
  for (const Argument& argument : arguments) CHECK(argument.multiple);
  CHECK(arguments[0].multiple_token);
  CHECK_FALSE(arguments[1].multiple_token);
  CHECK(arguments[2].type == Type::kBlock);
  CHECK(parsed("(key value)...").size() == 1);
}

TEST_CASE("syntax: a malformed one is refused") {
  for (const std::string_view syntax : {"[a", "a]", "(a]", "[]", "a||b", "a|", "...", "a......"}) {
    CAPTURE(std::string(syntax));
    CHECK_FALSE(parse_syntax(syntax).has_value());
  }
}

TEST_CASE("syntax: every data command's is well formed") {
  CommandTable table;
  add_data_commands(table);
  for (const Command& command : table.all()) {
    CAPTURE(std::string(command.name));
    CHECK(parse_syntax(command.syntax).has_value());
  }
}

}  // namespace
}  // namespace baton
