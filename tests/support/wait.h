#pragma once

#include <string_view>

#include "base/clock.h"
#include "base/function_ref.h"

namespace baton::test {

// How long anything is waited for. It is generous, because only a failing test pays it.
inline constexpr Micros kPatience = 30 * kSecond;

// Polls until `condition` holds. Returns false if it never did.
[[nodiscard]] bool eventually(FunctionRef<bool()> condition, Micros timeout = kPatience);
// The same, but throws a Failure that says `what` was waited for.
void wait_for(std::string_view what, FunctionRef<bool()> condition);

}  // namespace baton::test
