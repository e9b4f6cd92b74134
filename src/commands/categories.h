#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "commands/command.h"

namespace baton {

namespace category {
// For a command that ACL counts as @admin, though it is not kAdmin and so shows in MONITOR.
inline constexpr CommandFlags kAdministrative = uint64_t{1} << 45;
}  // namespace category

// A set of ACL categories. Bit i stands for category_names()[i].
using Categories = uint32_t;

// Without the "@", in the order of ACL CAT.
std::span<const std::string_view> category_names();
// In any case. "all" is not a category.
std::optional<Categories> category_named(std::string_view name);
// Those that a command's flags state, and those that they imply.
Categories categories_of(CommandFlags flags);

}  // namespace baton
