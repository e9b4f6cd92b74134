#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/result.h"

// The first line of a script or a library: "#!lua flags=no-writes". Errors are whole replies.
namespace baton::scripting {

// What a script or a function declares about itself. Bits are in the order of kFlagNames.
using Flags = uint8_t;

inline constexpr Flags kNoWrites = 1U << 0;
inline constexpr Flags kAllowOom = 1U << 1;
inline constexpr Flags kAllowStale = 1U << 2;
inline constexpr std::array<std::string_view, 5> kFlagNames = {
    "no-writes", "allow-oom", "allow-stale", "no-cluster", "allow-cross-slot-keys"};

// Zero if there is no such flag.
Flags flag_named(std::string_view name);

// Nothing for a script without a shebang: whether that writes is found out by running it.
Result<std::optional<Flags>> declared_flags(std::string_view script);
Result<std::string> declared_name(std::string_view library);
// The line break stays, so that lines keep their numbers.
std::string_view without_shebang(std::string_view source);

// Libraries and functions have the same rule for names.
Result<> check_name(std::string_view name);

}  // namespace baton::scripting
