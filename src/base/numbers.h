#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace baton {

// Accepts only the form that formatting gives back: no spaces, plus sign, leading zeros or "-0".
inline std::optional<int64_t> parse_int(std::string_view text) {
  if (text.empty() || text.size() > 20) return std::nullopt;
  const size_t first = text[0] == '-' ? 1 : 0;
  if (first == text.size() || (text[first] == '0' && text.size() > 1)) return std::nullopt;
  int64_t value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  return value;
}

// Decimal digits only; leading zeros are allowed.
std::optional<uint64_t> parse_uint(std::string_view text);
// As strtod, but the whole text must be a number in range, and NaN is refused.
std::optional<double> parse_double(std::string_view text);
std::optional<long double> parse_long_double(std::string_view text);
// A byte count with an optional unit: k, m and g are powers of 1000; kb, mb and gb of 1024.
std::optional<int64_t> parse_bytes(std::string_view text);

// A number as text, on the stack.
class NumberText {
 public:
  NumberText() = default;
  template <std::integral T>
  explicit NumberText(T value)
      : size_(static_cast<uint8_t>(std::to_chars(text_.begin(), text_.end(), value).ptr -
                                   text_.begin())) {}
  // Seventeen significant digits, as Redis replies: the text parses back to the same value.
  explicit NumberText(double value);

  std::string_view view() const { return {text_.data(), size_}; }
  operator std::string_view() const { return view(); }

 private:
  std::array<char, 31> text_;
  uint8_t size_ = 0;
};

// Fixed notation without trailing zeros, as INCRBYFLOAT stores.
std::string format_long_double(long double value);
// "1.50M", as in INFO.
std::string format_bytes(uint64_t bytes);

inline std::optional<int64_t> checked_add(int64_t a, int64_t b) {
  int64_t sum = 0;
  if (__builtin_add_overflow(a, b, &sum)) return std::nullopt;
  return sum;
}

inline std::optional<int64_t> checked_multiply(int64_t a, int64_t b) {
  int64_t product = 0;
  if (__builtin_mul_overflow(a, b, &product)) return std::nullopt;
  return product;
}

}  // namespace baton
