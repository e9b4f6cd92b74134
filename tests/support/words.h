#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace baton::test {

// A command for a server, or a command line.
using Words = std::vector<std::string>;

void append_word(Words& words, std::string_view text);
void append_word(Words& words, double number);
void append_word(Words& words, const Words& more);
void append_word(Words& words, std::integral auto number) {
  append_word(words, std::to_string(number));
}

// Each part is a string, a number, or Words to be spliced in.
Words words(const auto&... parts) {
  Words result;
  (append_word(result, parts), ...);
  return result;
}

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

// How often `part` occurs in `text`.
int occurrences(std::string_view text, std::string_view part);

// The words as a client sends them.
std::string to_resp(const Words& command);

}  // namespace baton::test
