#include "config/file/line.h"

#include <algorithm>

#include "base/text.h"

namespace baton {
namespace {

// The first word as it is written, with its quotes and escapes.
std::string_view first_word(std::string_view text) {
  char open_quote = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (open_quote == 0) {
      if (trim({&c, 1}).empty()) return text.substr(0, i);
      if (c == '"' || c == '\'') open_quote = c;
    } else if (c == open_quote) {
      open_quote = 0;
    } else if (c == '\\' && (open_quote == '"' || text.substr(i).starts_with("\\'"))) {
      ++i;
    }
  }
  return text;
}

// A damaged hash counts, since taking it for a comment would drop the rules that follow it.
bool looks_like_hash(std::string_view digits) {
  constexpr size_t kLongerThanAWord = 32;
  return digits.size() >= kLongerThanAWord ||
         (!digits.empty() && digits.find_first_not_of("0123456789abcdef") == std::string::npos);
}

// Redis has no comments after values, so a line that it accepts must keep its meaning: where a
// value is still due, or a password's hash may stand, # is part of it.
bool starts_comment(std::string_view word, std::span<const std::string> before) {
  if (!word.starts_with('#')) return false;
  if (before.empty()) return true;
  const size_t values_due = same_word(before[0], "rename-command") ? 2 : 1;
  if (before.size() <= values_due) return false;
  return !same_word(before[0], "user") || !looks_like_hash(word.substr(1));
}

bool needs_quotes(std::string_view word) {
  return word.empty() || word.starts_with('#') || !is_one_word(word) ||
         word.find_first_of("\"'\\") != std::string_view::npos;
}

}  // namespace

Result<ConfigLine> parse_config_line(std::string_view text) {
  if (text.find('\0') != std::string_view::npos) return fail("a zero byte: this is not text");
  ConfigLine line;
  for (text = trim(text); !text.empty();) {
    const std::string_view word = first_word(text);
    if (starts_comment(word, line.words)) break;
    const auto unquoted = split_words(word);
    if (!unquoted) return fail("unbalanced quotes");
    line.words.push_back(unquoted->front());
    text = trim(text.substr(word.size()));
  }
  line.comment = text;
  return line;
}

std::string format_config_line(std::string_view name, std::span<const std::string> values) {
  std::string line(name);
  for (const std::string& value : values)
    line += ' ' + (needs_quotes(value) ? quote(value) : value);
  return line;
}

}  // namespace baton
