#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/result.h"

namespace baton::ctl {

// A value in a TOML document, with its key and its line.
struct Item {
  enum class Type : uint8_t { kText, kInteger, kBoolean, kList, kTable, kOther };

  Type type = Type::kOther;
  std::string key;
  size_t line = 0;
  // An integer is in decimal, and a boolean is "yes" or "no".
  std::string text;
  // A table's are in the order of their keys.
  std::vector<Item> items;
};

// Returns the outermost table. An error starts with the path and the line.
Result<Item> parse_toml(const std::string& path, std::string_view text);

}  // namespace baton::ctl
