#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/result.h"

namespace baton {

// One line of a configuration file.
struct ConfigLine {
  // A directive's name and its values, or nothing.
  std::vector<std::string> words;
  // From its #. It points into the text.
  std::string_view comment;
};

// The error never quotes the line, which may hold a password.
Result<ConfigLine> parse_config_line(std::string_view text);
// The line that reads back as these words, whatever bytes they have.
std::string format_config_line(std::string_view name, std::span<const std::string> values);

}  // namespace baton
