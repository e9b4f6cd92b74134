#include "replication/wire.h"

#include <doctest/doctest.h>

namespace baton::wire {
namespace {

Answer whole(std::string_view input) {
  const auto peeked = peek_answer(input);
  REQUIRE(peeked);
  REQUIRE(peeked->has_value());
  return peeked->value_or(Answer{});
}

bool needs_more(std::string_view input) {
  const auto peeked = peek_answer(input);
  return peeked && !peeked->has_value();
}

TEST_CASE("wire: an answer is whole at its last byte, and takes the keep-alives before it") {
  for (const std::string_view input : {"+text\r\n", "\n\n-text\r\n", "\n$4\r\ntext\r\n"}) {
    CAPTURE(input);
    for (size_t size = 0; size < input.size(); ++size) CHECK(needs_more(input.substr(0, size)));
    const std::string followed = std::string(input) + "$EOF:";
    const Answer answer = whole(followed);
    CHECK(answer.text == "text");
    CHECK(answer.wire_size == input.size());
    CHECK(answer.is_error() == input.starts_with("\n\n-"));
  }
}

TEST_CASE("wire: other replies are refused, and so is one without an end") {
  CHECK(peek_answer("\n:1\r\n").message() == "it replied \":1\"");
  for (const char* input : {"$-1\r\n", "*1\r\n", "$x\r\n", "\r\n", "HTTP/1.1 400\r\n"}) {
    CAPTURE(input);
    CHECK(!peek_answer(input));
  }
  for (const char* start : {"", "+", "$9999999\r\n"}) {
    CAPTURE(start);
    CHECK(peek_answer(start + std::string(2 * kMiB, '\n')).message() == "its reply has no end");
  }
}

}  // namespace
}  // namespace baton::wire
