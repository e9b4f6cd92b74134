#include "protocol/reply.h"

#include <doctest/doctest.h>

#include <string>

#include "base/function_ref.h"
#include "protocol/request.h"

namespace baton {
namespace {

using namespace std::string_literals;

std::string written(Protocol protocol, FunctionRef<void(Reply&)> write) {
  Buffer out;
  Reply reply(out, protocol);
  write(reply);
  return std::string(out.view());
}

void check_both(FunctionRef<void(Reply&)> write, const std::string& resp2,
                const std::string& resp3) {
  CHECK(written(Protocol::kResp2, write) == resp2);
  CHECK(written(Protocol::kResp3, write) == resp3);
}

void check_same(FunctionRef<void(Reply&)> write, const std::string& resp) {
  check_both(write, resp, resp);
}

}  // namespace

TEST_CASE("reply: types that both protocols have") {
  check_same([](Reply& r) { r.ok(); }, "+OK\r\n");
  check_same([](Reply& r) { r.integer(9); }, ":9\r\n");
  check_same([](Reply& r) { r.integer(10); }, ":10\r\n");
  check_same([](Reply& r) { r.integer(INT64_MIN); }, ":-9223372036854775808\r\n");
  check_same([](Reply& r) { r.bulk({}); }, "$0\r\n\r\n");
  check_same([](Reply& r) { r.bulk("\0\r\n"s); }, "$3\r\n\0\r\n\r\n"s);
  check_same([](Reply& r) { r.array(0); }, "*0\r\n");
}

TEST_CASE("reply: RESP3's types become the nearest of RESP2") {
  check_both([](Reply& r) { r.null(); }, "$-1\r\n", "_\r\n");
  check_both([](Reply& r) { r.null_array(); }, "*-1\r\n", "_\r\n");
  check_both([](Reply& r) { r.boolean(true); }, ":1\r\n", "#t\r\n");
  check_both([](Reply& r) { r.real(1.5); }, "$3\r\n1.5\r\n", ",1.5\r\n");
  check_both([](Reply& r) { r.big_number("12"); }, "$2\r\n12\r\n", "(12\r\n");
  check_both([](Reply& r) { r.verbatim("hi"); }, "$2\r\nhi\r\n", "=6\r\ntxt:hi\r\n");
  check_both([](Reply& r) { r.map(2); }, "*4\r\n", "%2\r\n");
  check_both([](Reply& r) { r.set(2); }, "*2\r\n", "~2\r\n");
  check_both([](Reply& r) { r.push(2); }, "*2\r\n", ">2\r\n");
}

TEST_CASE("reply: a user's text cannot forge a reply") {
  check_same([](Reply& r) { r.error("ERR no '{}'", "a\r\n+OK{}"); }, "-ERR no 'a  +OK{}'\r\n");
  check_same([](Reply& r) { r.status("a\nb"); }, "+a b\r\n");
}

TEST_CASE("reply: headers can be put in afterwards, and replies taken back") {
  check_both(
      [](Reply& r) {
        r.ok();
        const Reply::Mark outer = r.mark();
        r.integer(1);
        const Reply::Mark inner = r.mark();
        r.integer(2);
        r.set_at(inner, 1);
        r.map_at(outer, 1);
        const Reply::Mark mistake = r.mark();
        r.integer(3);
        CHECK(r.since(mistake) == ":3\r\n");
        r.rewind(mistake);
      },
      "+OK\r\n*2\r\n:1\r\n*1\r\n:2\r\n", "+OK\r\n%1\r\n:1\r\n~1\r\n:2\r\n");
}

TEST_CASE("request: an owned copy outlives its source and can be moved") {
  std::string key = "key";
  const std::vector<std::string_view> words = {"SET", key, ""};
  OwnedRequest first(words);
  key = "xxx";
  const OwnedRequest second = std::move(first);
  Buffer out;
  write_request(out, second.view());
  CHECK(out.view() == "*3\r\n$3\r\nSET\r\n$3\r\nkey\r\n$0\r\n\r\n");
}

}  // namespace baton
