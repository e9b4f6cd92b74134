#include "support/words.h"

#include <fmt/core.h>

namespace baton::test {

void append_word(Words& words, std::string_view text) { words.emplace_back(text); }
void append_word(Words& words, double number) { words.push_back(fmt::format("{}", number)); }
void append_word(Words& words, const Words& more) {
  words.insert(words.end(), more.begin(), more.end());
}

int occurrences(std::string_view text, std::string_view part) {
  int count = 0;
  for (size_t at = text.find(part); at != std::string_view::npos; at = text.find(part, at + 1)) {
    ++count;
  }
  return count;
}

std::string to_resp(const Words& command) {
  std::string bytes = fmt::format("*{}\r\n", command.size());
  for (const std::string& word : command) bytes += fmt::format("${}\r\n{}\r\n", word.size(), word);
  return bytes;
}

}  // namespace baton::test
