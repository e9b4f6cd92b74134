#include "base/numbers.h"

#include <doctest/doctest.h>

#include <bit>
#include <cmath>
#include <limits>
#include <random>

#include "base/clock.h"

namespace baton {

using namespace std::string_view_literals;

TEST_CASE("numbers: an integer is accepted only in its canonical form") {
  CHECK(parse_int("0") == 0);
  CHECK(parse_int("-12") == -12);
  CHECK(parse_int("9223372036854775807") == INT64_MAX);
  CHECK(parse_int("-9223372036854775808") == INT64_MIN);
  for (const char* text : {"", "-", "-0", "+1", "01", "-01", " 1", "1 ", "1.0", "0x1",
                           "9223372036854775808", "-9223372036854775809"}) {
    CHECK_MESSAGE(!parse_int(text), std::string(text));
  }
  CHECK_FALSE(parse_int("1\0"sv));
}

TEST_CASE("numbers: unsigned integers") {
  CHECK(parse_uint("007") == 7U);
  CHECK(parse_uint("18446744073709551615") == UINT64_MAX);
  CHECK_FALSE(parse_uint("18446744073709551616"));
  CHECK_FALSE(parse_uint("-1"));
  CHECK_FALSE(parse_uint(""));
}

TEST_CASE("numbers: floating point") {
  CHECK(parse_double("+1.5e3") == 1500.0);
  CHECK(parse_double("0x10") == 16.0);
  CHECK(parse_double("-inf") == -INFINITY);
  CHECK(parse_double("5e-324") == std::numeric_limits<double>::denorm_min());
  CHECK(std::signbit(parse_double("-0").value()));
  CHECK(parse_long_double("1e400") == 1e400L);
  CHECK_FALSE(parse_double("1e400"));
  CHECK_FALSE(parse_double("1e-400"));
  for (const char* text : {"", " 1", "1 ", "1e", "nan", "1e99999", "one"}) {
    CHECK_MESSAGE(!parse_double(text), std::string(text));
    CHECK_MESSAGE(!parse_long_double(text), std::string(text));
  }
}

TEST_CASE("numbers: the text of a double parses back to the same value") {
  std::mt19937_64 random(1);
  for (int i = 0; i < 10'000; ++i) {
    const auto value = std::bit_cast<double>(random());
    if (!std::isnan(value)) REQUIRE(parse_double(NumberText(value)) == value);
  }
}

TEST_CASE("numbers: formatting") {
  CHECK(NumberText(INT64_MIN).view() == "-9223372036854775808");
  CHECK(NumberText(3.0).view() == "3");
  CHECK(NumberText(-0.0).view() == "-0");
  CHECK(NumberText(0.1).view() == "0.10000000000000001");
  CHECK(NumberText(1e20).view() == "1e+20");
  CHECK(format_long_double(10.5L + 0.1L) == "10.6");
  CHECK(format_long_double(5000.0L) == "5000");
  CHECK(format_long_double(-1e-30L) == "0");
  CHECK(format_long_double(std::numeric_limits<long double>::max()).starts_with("1189731495"));
  CHECK(format_bytes(1023) == "1023B");
  CHECK(format_bytes(1536 * 1024) == "1.50M");
  CHECK(format_bytes(UINT64_MAX) == "16.00E");
}

TEST_CASE("numbers: byte counts") {
  CHECK(parse_bytes("12") == 12);
  CHECK(parse_bytes("2k") == 2000);
  CHECK(parse_bytes("2KB") == 2048);
  CHECK(parse_bytes("3gb") == int64_t{3} << 30);
  for (const char* text : {"", "kb", "-1", "1tb", "1.5mb", "1 mb", "9999999999gb"}) {
    CHECK_MESSAGE(!parse_bytes(text), std::string(text));
  }
}

TEST_CASE("numbers: overflow is reported or capped") {
  CHECK(checked_add(INT64_MAX, -1) == INT64_MAX - 1);
  CHECK_FALSE(checked_add(INT64_MAX, 1));
  CHECK_FALSE(checked_multiply(INT64_MIN, -1));
  CHECK(from_millis(3) == 3000);
  CHECK(checked_add(from_millis(INT64_MAX), unix_micros()) > unix_micros());
}

}  // namespace baton
