#include "base/numbers.h"

#include <fast_float/fast_float.h>
#include <fmt/core.h>

#include <cctype>
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "base/text.h"

namespace baton {
namespace {

template <class T>
std::optional<T> parse_with_libc(std::string_view text, T (*convert)(const char*, char**)) {
  if (text.empty() || std::isspace(static_cast<unsigned char>(text[0])) != 0) return std::nullopt;
  const std::string terminated(text);
  char* end = nullptr;
  errno = 0;
  const T value = convert(terminated.c_str(), &end);
  const bool out_of_range = errno == ERANGE && (std::isinf(value) || value == 0);
  if (end != terminated.c_str() + text.size() || out_of_range || std::isnan(value)) {
    return std::nullopt;
  }
  return value;
}

}  // namespace

std::optional<uint64_t> parse_uint(std::string_view text) {
  uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  return value;
}

std::optional<double> parse_double(std::string_view text) {
  if (text == "0") return 0.0;
  double value = 0;
  const auto [end, error] = fast_float::from_chars(text.begin(), text.end(), value);
  if (error == std::errc() && end == text.end() && std::isnormal(value)) return value;
  // Signs, hexadecimal, infinities and the edges of the range.
  return parse_with_libc(text, std::strtod);
}

std::optional<long double> parse_long_double(std::string_view text) {
  constexpr size_t kLongest = 5 * 1024;
  if (text.size() >= kLongest) return std::nullopt;
  return parse_with_libc(text, std::strtold);
}

std::optional<int64_t> parse_bytes(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, int64_t>, 8> kUnits = {{
      {"", 1},
      {"b", 1},
      {"k", 1000},
      {"kb", 1 << 10},
      {"m", 1'000'000},
      {"mb", 1 << 20},
      {"g", 1'000'000'000},
      {"gb", 1 << 30},
  }};
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  const auto count = parse_uint(digits);
  if (!count || !std::in_range<int64_t>(*count)) return std::nullopt;
  for (const auto& [unit, scale] : kUnits) {
    if (same_word(text.substr(digits.size()), unit)) {
      return checked_multiply(static_cast<int64_t>(*count), scale);
    }
  }
  return std::nullopt;
}

NumberText::NumberText(double value) {
  constexpr double kExactIntegers = 1e15;
  const bool whole = std::abs(value) < kExactIntegers && value == std::trunc(value) &&
                     (value != 0 || !std::signbit(value));
  const auto written =
      whole ? std::to_chars(text_.begin(), text_.end(), static_cast<int64_t>(value))
            : std::to_chars(text_.begin(), text_.end(), value, std::chars_format::general, 17);
  size_ = static_cast<uint8_t>(written.ptr - text_.begin());
}

std::string format_long_double(long double value) {
  std::array<char, 5 * 1024> digits;
  const auto written =
      std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed, 17);
  std::string text(digits.begin(), written.ptr);
  if (text.find('.') != std::string::npos) {
    text.erase(text.find_last_not_of('0') + 1);
    if (text.back() == '.') text.pop_back();
  }
  return text == "-0" ? "0" : text;
}

std::string format_bytes(uint64_t bytes) {
  if (bytes < 1024) return fmt::format("{}B", bytes);
  constexpr std::string_view kUnits = "KMGTPE";
  double amount = static_cast<double>(bytes) / 1024;
  size_t unit = 0;
  for (; amount >= 1024; ++unit) amount /= 1024;
  return fmt::format("{:.2f}{}", amount, kUnits[unit]);
}

}  // namespace baton
