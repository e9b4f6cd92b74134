#include "integration/differential/history.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"

namespace baton::test {
namespace {

constexpr size_t kLongestWord = 40;
constexpr size_t kMostWords = 24;
constexpr size_t kMostLines = 14;

bool concerns_all_keys(const Words& command) {
  return std::ranges::any_of(Words{"SELECT", "SWAPDB", "FLUSHDB", "FLUSHALL"},
                             [&](const std::string& name) { return same_word(name, command[0]); });
}

}  // namespace

std::string show(const Words& command) {
  Words shown;
  for (const std::string& word : command) {
    if (shown.size() == kMostWords) {
      shown.push_back(fmt::format("... ({} words)", command.size()));
      break;
    }
    const std::string start = word.substr(0, kLongestWord);
    shown.push_back(is_one_word(start) && !start.empty() ? start : quote(start));
    if (word.size() > kLongestWord) shown.back() += fmt::format("...({} bytes)", word.size());
  }
  return join(shown, " ");
}

std::string History::about(const Words& words) const {
  Words keys;
  std::ranges::copy_if(words, std::back_inserter(keys),
                       [](const std::string& word) { return contains(word, ":"); });
  if (keys.empty()) keys = words;
  Words lines;
  for (size_t i = commands_.size(); i > 0 && lines.size() < kMostLines; --i) {
    const Words& command = commands_[i - 1];
    if (concerns_all_keys(command) || std::ranges::find_first_of(command, keys) != command.end()) {
      lines.push_back(fmt::format("  {:>5}  {}", i, show(command)));
    }
  }
  std::ranges::reverse(lines);
  return join(lines, "\n");
}

}  // namespace baton::test
