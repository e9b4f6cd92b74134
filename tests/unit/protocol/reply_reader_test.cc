#include "protocol/reply_reader.h"

#include <doctest/doctest.h>

namespace baton {
namespace {

TEST_CASE("reply reader: a string has its text, and no number") {
  const ReplyValue reply = ReplyValue::parse("*2\r\n$3\r\n0.1\r\n:7\r\n").value();
  REQUIRE(reply.items.size() == 2);
  CHECK(reply.number == 2);
  CHECK(reply.items[0].text == "0.1");
  CHECK(reply.items[0].number == 0);
  CHECK(reply.items[1].number == 7);
}

}  // namespace
}  // namespace baton
