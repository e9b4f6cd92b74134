#include "base/text.h"

#include <algorithm>
#include <charconv>

namespace baton {
namespace {

constexpr std::string_view kSpace = " \t\r\n\v\f";
constexpr std::string_view kEscapeLetters = "nrtab";
constexpr std::string_view kEscapedBytes = "\n\r\t\a\b";

bool is_space(char c) { return kSpace.find(c) != std::string_view::npos; }
bool is_control(char c) { return static_cast<unsigned char>(c) < ' ' || c == '\x7f'; }
bool is_visible(char c) { return c > ' ' && c <= '~'; }

char pop(std::string_view& text) {
  const char c = text.front();
  text.remove_prefix(1);
  return c;
}

// Reads what follows a backslash inside double quotes.
char pop_escape(std::string_view& text) {
  if (text.size() >= 3 && text[0] == 'x') {
    unsigned char byte = 0;
    if (std::from_chars(&text[1], &text[1] + 2, byte, 16).ptr == &text[1] + 2) {
      text.remove_prefix(3);
      return static_cast<char>(byte);
    }
  }
  const char letter = pop(text);
  const size_t known = kEscapeLetters.find(letter);
  return known == std::string_view::npos ? letter : kEscapedBytes[known];
}

// Reads up to and including the closing `mark`.
bool pop_quoted(std::string_view& text, char mark, std::string& word) {
  while (!text.empty()) {
    char c = pop(text);
    if (c == mark) return text.empty() || is_space(text.front());
    if (c == '\\' && !text.empty()) {
      if (mark == '"') {
        c = pop_escape(text);
      } else if (text.front() == '\'') {
        c = pop(text);
      }
    }
    word += c;
  }
  return false;
}

}  // namespace

std::string to_lower(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = to_lower(c);
  return result;
}

std::string to_upper(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'a' && c <= 'z') c = static_cast<char>(c - 32);
  }
  return result;
}

bool same_secret(std::string_view offered, std::string_view secret) {
  if (secret.empty()) return offered.empty();
  volatile size_t difference = offered.size() ^ secret.size();
  for (size_t i = 0; i < offered.size(); ++i) {
    difference = difference | static_cast<unsigned char>(offered[i] ^ secret[i % secret.size()]);
  }
  return difference == 0;
}

std::string_view trim(std::string_view text) {
  const size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kSpace) - first + 1);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  for (;;) {
    const size_t end = text.find(separator);
    pieces.push_back(text.substr(0, end));
    if (end == std::string_view::npos) return pieces;
    text.remove_prefix(end + 1);
  }
}

std::string join(std::span<const std::string> pieces, std::string_view separator) {
  std::string result;
  for (size_t i = 0; i < pieces.size(); ++i) {
    if (i > 0) result += separator;
    result += pieces[i];
  }
  return result;
}

std::string to_hex(std::string_view bytes) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string result;
  for (const char c : bytes) {
    const auto byte = static_cast<unsigned char>(c);
    result += kDigits[byte >> 4];
    result += kDigits[byte & 15];
  }
  return result;
}

std::string printable(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (is_control(c)) {
      result += "\\x" + to_hex({&c, 1});
    } else {
      result += c;
    }
  }
  return result;
}

bool is_one_word(std::string_view text) { return std::ranges::all_of(text, is_visible); }

std::string quote(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') {
      result += {'\\', c};
    } else if (const size_t known = kEscapedBytes.find(c); known != std::string_view::npos) {
      result += {'\\', kEscapeLetters[known]};
    } else if (c == ' ' || is_visible(c)) {
      result += c;
    } else {
      result += "\\x" + to_hex({&c, 1});
    }
  }
  return result + '"';
}

std::optional<std::vector<std::string>> split_words(std::string_view line) {
  std::vector<std::string> words;
  for (;;) {
    while (!line.empty() && is_space(line.front())) line.remove_prefix(1);
    if (line.empty()) return words;
    std::string& word = words.emplace_back();
    while (!line.empty() && !is_space(line.front())) {
      const char c = pop(line);
      if (c != '"' && c != '\'') {
        word += c;
      } else if (!pop_quoted(line, c, word)) {
        return std::nullopt;
      }
    }
  }
}

}  // namespace baton
