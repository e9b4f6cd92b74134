#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "base/result.h"

namespace baton {

struct Settings;

// One directive: how it is spelled, read and shown.
struct Setting {
  enum Flag : uint8_t {
    // Only at start-up.
    kFixed = 1U << 0,
    // Its value is several words. CONFIG SET gets them as one, and splits it.
    kManyWords = 1U << 1,
    // Never logged.
    kSecret = 1U << 2,
    // CONFIG SET needs enable-protected-configs.
    kProtected = 1U << 3,
    // Repeated lines in a file add up.
    kRepeats = 1U << 4,
    // Setting it counts as a change even if the value is the same.
    kRenews = 1U << 5,
    // Only until the node has entered a group.
    kBeforeGroup = 1U << 6,
    // The same, and from then on it is the whole group's, and GROUP SET changes it.
    kShared = 1U << 7,
  };
  using Words = std::span<const std::string>;

  // What a value looks like, and how it is converted.
  struct Type {
    // For the manual: "yes or no", "0 to 65535".
    std::string accepts;
    std::function<Result<>(Settings&, Words)> parse;
    std::function<std::string(const Settings&)> format;
  };

  bool has(Flag flag) const { return (flags & flag) != 0; }

  std::string_view name;
  // Other spellings, separated by spaces.
  std::string_view aliases;
  unsigned flags;
  Type type;
  std::string_view summary;
};

std::span<const Setting> all_settings();
// By name or alias, in any case. Null if there is none.
const Setting* find_setting(std::string_view name);

}  // namespace baton
