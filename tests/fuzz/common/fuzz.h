#pragma once

#include <string_view>
#include <vector>

#include "base/check.h"
#include "base/result.h"

namespace baton::fuzz {

// Each target defines this. Returns whether the parser accepted the input. A property that does not
// hold ends the process.
bool check_input(std::string_view input);

[[noreturn]] void report(std::string_view what, std::string_view detail);
void require_same(std::string_view what, std::string_view expected, std::string_view actual);

template <class T>
// NOLINTNEXTLINE(performance-unnecessary-value-param): it is moved from, unless T is void
T require(std::string_view what, Result<T> result) {
  if (!result) report(what, result.message());
  if constexpr (!std::is_void_v<T>) return std::move(*result);
}

// Cuts an input as a network might. The same input is always cut in the same places.
std::vector<std::string_view> pieces_of(std::string_view input);

// Removes and returns what comes before the next line that is "--", or else all that is left.
std::string_view take_section(std::string_view& input);

}  // namespace baton::fuzz
