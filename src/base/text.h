#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace baton {

constexpr char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c; }
std::string to_lower(std::string_view text);
std::string to_upper(std::string_view text);

// Equality that ignores ASCII case.
constexpr bool same_word(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  for (size_t i = 0; i < a.size(); ++i) {
    if (to_lower(a[i]) != to_lower(b[i])) return false;
  }
  return true;
}

// Equality whose running time does not depend on where the two differ.
bool same_secret(std::string_view offered, std::string_view secret);

std::string_view trim(std::string_view text);
// Keeps empty pieces. The views point into `text`.
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(std::span<const std::string> pieces, std::string_view separator);
std::string to_hex(std::string_view bytes);

// `text` with control characters written as \xNN, so that it stays on one line.
std::string printable(std::string_view text);
// Whether `text` is only visible ASCII, with no spaces.
bool is_one_word(std::string_view text);

// `text` in double quotes with escapes, such that split_words() reads it back as one word.
std::string quote(std::string_view text);
// Splits at white space, honouring the quotes and escapes of inline commands and configuration
// files. Returns nothing if a quote is left open or runs into the next word.
std::optional<std::vector<std::string>> split_words(std::string_view line);

}  // namespace baton
