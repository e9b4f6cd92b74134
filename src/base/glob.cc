#include "base/glob.h"

#include <algorithm>

#include "base/text.h"

namespace baton {
namespace {

// `at` is just past the '[', and moves past the ']'. A class left open ends with the pattern.
bool match_class(std::string_view pattern, size_t& at, char c) {
  const bool negated = at < pattern.size() && pattern[at] == '^';
  if (negated) ++at;
  bool found = false;
  while (at < pattern.size()) {
    const size_t left = pattern.size() - at;
    if (pattern[at] == '\\' && left >= 2) {
      found |= pattern[at + 1] == c;
      at += 2;
    } else if (pattern[at] == ']') {
      ++at;
      break;
    } else if (left >= 3 && pattern[at + 1] == '-') {
      const auto [low, high] = std::minmax(pattern[at], pattern[at + 2]);
      found |= c >= low && c <= high;
      at += 3;
    } else {
      found |= pattern[at++] == c;
    }
  }
  return found != negated;
}

// Matches `c` against the token at `at`, which is not a star, and moves past the token.
bool match_token(std::string_view pattern, size_t& at, char c) {
  const char token = pattern[at++];
  if (token == '?') return true;
  if (token == '[') return match_class(pattern, at, c);
  if (token == '\\' && at < pattern.size()) return pattern[at++] == c;
  return token == c;
}

}  // namespace

// Every token but a star takes exactly one byte, so only the latest star ever needs to take more.
bool glob_match(std::string_view pattern, std::string_view text) {
  size_t at = 0;
  size_t read = 0;
  size_t after_star = 0;
  size_t star_end = 0;
  while (read < text.size()) {
    if (at < pattern.size() && pattern[at] == '*') {
      after_star = ++at;
      if (at == pattern.size()) return true;
      star_end = read;
    } else if (at < pattern.size() && match_token(pattern, at, text[read])) {
      ++read;
    } else if (after_star != 0) {
      at = after_star;
      read = ++star_end;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*', at) == std::string_view::npos;
}

bool glob_match_any_case(std::string_view pattern, std::string_view text) {
  return glob_match(to_lower(pattern), to_lower(text));
}

}  // namespace baton
