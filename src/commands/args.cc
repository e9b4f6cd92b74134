#include "commands/args.h"

#include <fmt/core.h>

#include <cmath>

#include "base/numbers.h"

namespace baton {

Request Args::next(size_t count) {
  if (count > remaining()) {
    fail(errors::kSyntax);
    return {};
  }
  position_ += count;
  return request_.subspan(position_ - count, count);
}

int64_t Args::integer(std::string_view error) {
  const auto value = parse_int(next());
  if (!value) fail(error);
  return value.value_or(0);
}

int64_t Args::integer(int64_t min, int64_t max, std::string_view error) {
  const int64_t value = integer(error.empty() ? errors::kNotInteger : error);
  if (value >= min && value <= max) return value;
  if (error.empty()) {
    fail(fmt::format("ERR value is out of range, value must between {} and {}", min, max));
  } else {
    fail(error);
  }
  return min;
}

double Args::real(std::string_view error) {
  const auto value = parse_double(next());
  if (!value) fail(error);
  return value.value_or(0);
}

Micros Args::timeout_in_seconds() {
  const auto seconds = parse_long_double(next());
  if (!seconds) fail("ERR timeout is not a float or out of range");
  return checked_timeout(std::ceil(seconds.value_or(0) * 1000));
}

Micros Args::timeout_in_millis() {
  return checked_timeout(
      static_cast<long double>(integer("ERR timeout is not an integer or out of range")));
}

Micros Args::checked_timeout(long double millis) {
  if (millis < 0) fail("ERR timeout is negative");
  if (millis > static_cast<long double>(INT64_MAX - unix_now()))
    fail("ERR timeout is out of range");
  return failed() ? 0 : from_millis(static_cast<int64_t>(millis));
}

}  // namespace baton
