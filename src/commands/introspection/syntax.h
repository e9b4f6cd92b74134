#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/result.h"

namespace baton {

// A node of the argument tree that COMMAND DOCS gives.
struct Argument {
  enum class Type : uint8_t {
    kString,
    kInteger,
    kDouble,
    kKey,
    kPattern,
    kUnixTime,
    // A literal with nothing after it.
    kPureToken,
    // One of the children.
    kOneOf,
    // All of the children, in order.
    kBlock,
  };

  std::string name;
  Type type = Type::kString;
  // A literal that comes first.
  std::string_view token;
  bool optional = false;
  bool multiple = false;
  // Each repetition has the token again.
  bool multiple_token = false;
  std::vector<Argument> children;
};

// Parses CommandSpec::syntax, into which the tokens point.
Result<std::vector<Argument>> parse_syntax(std::string_view syntax);

}  // namespace baton
