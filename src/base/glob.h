#pragma once

#include <string_view>

namespace baton {

// Matches Redis's patterns: *, ?, [a-z], [^a-z] and \ escapes. Takes at most
// O(pattern × text) steps and no stack.
bool glob_match(std::string_view pattern, std::string_view text);
bool glob_match_any_case(std::string_view pattern, std::string_view text);

}  // namespace baton
