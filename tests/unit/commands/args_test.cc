#include "commands/args.h"

#include <doctest/doctest.h>

#include "unit/commands/line.h"

namespace baton {
namespace {

// The arguments of a line that has no command name.
struct Line : OwnedRequest, Args {
  explicit Line(std::string_view text) : OwnedRequest(request_of(text)), Args(view(), 0) {}
};

std::string error_of(std::string_view text, void (*read)(Args& args)) {
  Line args(text);
  read(args);
  return args.error();
}

TEST_CASE("args: are read in order") {
  Line args("key 5 2.5 a b c");
  CHECK(args.peek() == "key");
  CHECK(args.next() == "key");
  CHECK(args.integer() == 5);
  CHECK(args.real() == 2.5);
  CHECK(args.next(2).back() == "b");
  CHECK(args.position() == 5);
  CHECK(args.rest().size() == 1);
  args.expect_end();
  CHECK(!args.more());
  CHECK(!args.failed());
}

TEST_CASE("args: an option is taken in any case, and only with its followers") {
  Line args("nx LIMIT 1");
  CHECK(!args.take("XX"));
  CHECK(args.take("NX"));
  CHECK(!args.take("LIMIT", 2));
  CHECK(args.take("limit", 1));
  CHECK(args.remaining() == 1);
  CHECK(!args.failed());
}

TEST_CASE("args: the first error is kept, and ends a loop over options") {
  Line args("x y z");
  CHECK(args.integer() == 0);
  args.real();
  args.fail("ERR later");
  CHECK(args.error() == errors::kNotInteger);
  CHECK(args.remaining() == 1);
  CHECK(!args.more());
}

TEST_CASE("args: too few and too many are syntax errors") {
  CHECK(error_of("", [](Args& args) { args.next(); }) == errors::kSyntax);
  CHECK(error_of("", [](Args& args) { args.integer(); }) == errors::kSyntax);
  CHECK(error_of("a", [](Args& args) { CHECK(args.next(SIZE_MAX).empty()); }) == errors::kSyntax);
  CHECK(error_of("a", [](Args& args) { args.expect_end(); }) == errors::kSyntax);
}

TEST_CASE("args: a range includes its ends, and a number outside it is never returned") {
  const auto one_to_nine = [](Args& args) {
    const int64_t value = args.integer(1, 9);
    CHECK((value >= 1 && value <= 9));
  };
  CHECK(error_of("1", one_to_nine).empty());
  CHECK(error_of("9", one_to_nine).empty());
  CHECK(error_of("10", one_to_nine) == "ERR value is out of range, value must between 1 and 9");
  CHECK(error_of("x", one_to_nine) == errors::kNotInteger);
  for (const char* text : {"-1", "x"}) {
    CHECK(error_of(text, [](Args& args) { args.count(); }) == errors::kNotPositive);
  }
}

TEST_CASE("args: timeouts") {
  CHECK(Line("1.5").timeout_in_seconds() == 1500 * kMillisecond);
  CHECK(Line("0").timeout_in_seconds() == 0);
  // Rounding down would make it endless.
  CHECK(Line("0.0001").timeout_in_seconds() == kMillisecond);
  CHECK(Line("20").timeout_in_millis() == 20 * kMillisecond);
  CHECK(Line("9000000000000000000").timeout_in_millis() == from_millis(INT64_MAX));

  const auto seconds = [](Args& args) { CHECK(args.timeout_in_seconds() == 0); };
  const auto millis = [](Args& args) { CHECK(args.timeout_in_millis() == 0); };
  CHECK(error_of("-1", seconds) == "ERR timeout is negative");
  CHECK(error_of("x", seconds) == "ERR timeout is not a float or out of range");
  CHECK(error_of("1e17", seconds) == "ERR timeout is out of range");
  CHECK(error_of("1.5", millis) == "ERR timeout is not an integer or out of range");
  CHECK(error_of("9223372036854775807", millis) == "ERR timeout is out of range");
}

}  // namespace
}  // namespace baton
