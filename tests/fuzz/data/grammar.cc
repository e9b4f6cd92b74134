#include "fuzz/data/grammar.h"

#include <algorithm>
#include <array>
#include <string_view>
#include <vector>

#include "commands/introspection/syntax.h"
#include "fuzz/common/fuzz.h"
#include "fuzz/data/data_node.h"

namespace baton::fuzz {
namespace {

using Choices = std::initializer_list<std::string_view>;

// clang-format off
const Choices kKeys = {
    "string", "list", "set", "sorted-set", "hash", "hyperloglog", "geo", "stream", "new"};
const Choices kSmallIntegers = {"0", "1", "1", "2", "2", "3", "-1", "-2", "100"};
const Choices kEdgeIntegers = {
    "127", "-4097", "65536", "2147483648", "-2147483649", "4294967296", "1700000000", "1700000002000",
    "281474976710655", "9223372036854775", "4611686018427387904", "-4611686018427387904",
    "9223372036854775806", "9223372036854775807", "-9223372036854775807", "-9223372036854775808"};
const Choices kReals = {
    "0", "-0", "1", "1.5", "2", "-180", "180", "85.05112878", "1e19", "1e308", "-1e308", "5e-324",
    "inf", "-inf"};
const Choices kIds = {
    "0", "0-1", "1", "1-1", "1-2", "2-0", "3-*", "(1-1", "*", "$", ">", "-", "+",
    "18446744073709551615-18446744073709551615", "18446744073709551615-0", "1-18446744073709551615"};
const Choices kBounds = {"-", "+", "[a", "(b", "(1", "2", "0", "-1", "-inf", "+inf"};
const Choices kFieldTypes = {"i1", "u1", "i8", "u8", "u63", "i64"};
const Choices kStrings = {
    "a", "a", "b", "b", "c", "1", "2", "''", "#", "*", "*->a", "[^a-", "longer-than-any-packed-value"};
// clang-format on

class Writer {
 public:
  Writer(const Command& command, test::Dice& dice) : command_(command), dice_(dice) {}

  std::string line() && {
    line_ = command_.name;
    std::ranges::replace(line_, '|', ' ');
    for (const Argument& argument : require("a syntax parses", parse_syntax(command_.syntax))) {
      add(argument);
    }
    return std::move(line_) + '\n';
  }

 private:
  void add(const Argument& argument) {
    if (argument.optional && dice_.percent(50)) return;
    const size_t times = argument.multiple ? repeats_ : 1;
    for (size_t i = 0; i < times; ++i) {
      if (!argument.token.empty() && (i == 0 || argument.multiple_token)) add(argument.token);
      add_value(argument);
    }
  }

  void add_value(const Argument& argument) {
    using enum Argument::Type;
    switch (argument.type) {
      case kPureToken: return;
      case kOneOf: return add(dice_.pick(argument.children));
      case kBlock:
        for (const Argument& child : argument.children) add(child);
        return;
      case kKey: return add_key();
      case kDouble: return add_one_of(kReals);
      case kInteger:
      case kUnixTime:
        if (argument.name.starts_with("num")) return add(NumberText(repeats_));
        return add_one_of(dice_.percent(30) ? kEdgeIntegers : kSmallIntegers);
      case kString:
      case kPattern: return add_one_of(strings_for(argument.name));
    }
  }

  // Most keys are named as the group of commands that fits them.
  void add_key() {
    const bool fits = std::ranges::count(kKeys, command_.group) > 0;
    fits&& dice_.percent(75) ? add(command_.group) : add_one_of(kKeys);
  }

  const Choices& strings_for(std::string_view name) {
    const auto is_one_of = [&](Choices names) { return std::ranges::count(names, name) > 0; };
    if (dice_.percent(5)) return kEdgeIntegers;
    if (name == "encoding") return kFieldTypes;
    if (is_one_of({"cursor", "offset"})) return kSmallIntegers;
    if (name.ends_with("id") || is_one_of({"min", "max", "start", "stop", "end", "threshold"})) {
      return command_.group == "stream" ? kIds : kBounds;
    }
    return kStrings;
  }

  void add_one_of(const Choices& choices) { add(dice_.pick(choices)); }
  void add(std::string_view word) { line_.append(" ").append(word); }

  const Command& command_;
  test::Dice& dice_;
  // One number for all that repeats, so that lists agree with each other and with their counts.
  size_t repeats_ = 1 + dice_.below(3);
  std::string line_;
};

}  // namespace

std::string random_command(test::Dice& dice) {
  return Writer(dice.pick(data_commands().all()), dice).line();
}

}  // namespace baton::fuzz
