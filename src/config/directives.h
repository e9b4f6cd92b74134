#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/result.h"
#include "config/settings.h"

namespace baton {

// One line of a configuration file, or one --option with its values.
struct Directive {
  // For error messages: "baton.conf:12".
  std::string place;
  std::string name;
  std::vector<std::string> values;
};

Result<std::vector<Directive>> read_directives(const std::string& path);
Result<std::vector<Directive>> directives_from_options(std::span<const std::string_view> options);
// Later directives override earlier ones.
Result<Settings> settings_from(std::span<const Directive> directives);

}  // namespace baton
