#include "protocol/request_parser.h"

#include <doctest/doctest.h>

#include <random>

#include "base/memory.h"
#include "support/words.h"

namespace baton {
namespace {

using namespace std::string_literals;
using test::to_resp;
using test::Words;

struct Parsed {
  std::vector<Words> requests;
  std::string error;

  bool operator==(const Parsed&) const = default;
};

// Feeds the pieces to one parser as a connection would, with the input moving in memory.
Parsed parse_pieces(const Words& pieces, const RequestLimits& limits = {}) {
  RequestParser parser;
  RequestBatch batch;
  Parsed parsed;
  std::string input;
  for (const std::string& piece : pieces) {
    input = input + piece;
    do {
      parser.parse(input, limits, 3, batch);
      size_t used = 0;
      for (size_t i = 0; i < batch.size(); ++i) {
        parsed.requests.emplace_back(batch[i].begin(), batch[i].end());
        used += batch.wire_size(i);
      }
      input.erase(0, used);
    } while (batch.size() > 0);
    parsed.error = parser.error();
    if (!parsed.error.empty()) break;
  }
  return parsed;
}

Parsed parse(const std::string& input, const RequestLimits& limits = {}) {
  return parse_pieces({input}, limits);
}

Parsed parse_bytewise(const std::string& input) {
  Words pieces;
  for (const char byte : input) pieces.emplace_back(1, byte);
  return parse_pieces(pieces);
}

std::string refusal(const std::string& input, const RequestLimits& limits = {}) {
  const std::string error = parse(input, limits).error;
  constexpr std::string_view kStart = "Protocol error: ";
  return error.starts_with(kStart) ? error.substr(kStart.size()) : "not refused";
}

}  // namespace

TEST_CASE("request parser: a pipeline gives the same requests wherever it is split") {
  const Words set = {"SET", "\r\n\0$*"s, "", std::string(10, 'a'), std::string(100, 'b')};
  const Words many(12, "x");
  const std::string input =
      to_resp(set) + "ECHO \"a b\"\r\n\r\n*0\r\n*-1\r\n" + to_resp(many) + "PING\n";
  const Parsed expected{.requests = {set, {"ECHO", "a b"}, {}, {}, {}, many, {"PING"}}};
  for (size_t at = 0; at <= input.size(); ++at) {
    CAPTURE(at);
    REQUIRE(parse_pieces({input.substr(0, at), input.substr(at)}) == expected);
  }
  CHECK(parse_bytewise(input) == expected);
}

TEST_CASE("request parser: damaged input has one outcome however it arrives") {
  const std::string valid = to_resp({"SET", "key", std::string(12, 'v')}) + "GET 'key'\r\n";
  constexpr std::string_view kBytes = "*$\r\n-019 \"'x";
  std::mt19937 random(1);
  for (int i = 0; i < 2000; ++i) {
    std::string input = valid + valid;
    for (int edit = 0; edit < 2; ++edit) {
      input.replace(random() % input.size(), random() % 2, 1, kBytes[random() % kBytes.size()]);
    }
    CAPTURE(input);
    REQUIRE(parse_bytewise(input) == parse(input));
  }
}

TEST_CASE("request parser: a batch has a bound, and its words point into the input") {
  const std::string one = to_resp({"GET", "key"});
  const std::string input = one + one + one;
  RequestBatch batch;
  RequestParser().parse(input, {}, 2, batch);
  REQUIRE(batch.size() == 2);
  CHECK(batch.wire_size(1) == one.size());
  CHECK(batch[0][1].data() == input.data() + input.find("key"));
}

TEST_CASE("request parser: malformed requests get Redis's words") {
  for (const char* count : {"x", "", "01", "+1", "1 ", "2147483648", "99999999999999999999"}) {
    CHECK(refusal("*"s + count + "\r\n$1\r\n") == "invalid multibulk length");
  }
  for (const char* length : {"x", "", "01", "-1", "536870913", "99999999999999999999"}) {
    CHECK(refusal("*1\r\n$"s + length + "\r\nab") == "invalid bulk length");
  }
  CHECK(refusal("*1\r\n:1\r\n") == "expected '$', got ':'");
  CHECK(refusal("GET \"key\r\n") == "unbalanced quotes in request");
}

TEST_CASE("request parser: requests before a fault are served first") {
  CHECK(parse("PING\r\n*x\r\nPING\r\n") ==
        Parsed{.requests = {{"PING"}}, .error = "Protocol error: invalid multibulk length"});
}

TEST_CASE("request parser: a line may have 64 KB") {
  const std::string line(64 * kKiB, '1');
  CHECK(parse(line) == Parsed{});
  CHECK(parse(line + "\n") == Parsed{.requests = {{line}}});
  CHECK(refusal(line + "1") == "too big inline request");
  CHECK(refusal("*" + line) == "too big mbulk count string");
  CHECK(refusal("*1\r\n$" + line) == "too big bulk count string");
}

TEST_CASE("request parser: limits on a value, and on strangers") {
  CHECK(parse("*1\r\n$100\r\n", {.longest_bulk = 100}) == Parsed{});
  CHECK(refusal("*1\r\n$101\r\n", {.longest_bulk = 100}) == "invalid bulk length");

  const RequestLimits stranger{.authenticated = false};
  CHECK(parse("*10\r\n$16384\r\n", stranger) == Parsed{});
  CHECK(refusal("*11\r\n", stranger) == "unauthenticated multibulk length");
  CHECK(refusal("*1\r\n$16385\r\n", stranger) == "unauthenticated bulk length");
}

TEST_CASE("request parser: a declared length allocates nothing") {
  RequestParser parser;
  RequestBatch batch;
  const size_t before = used_memory();
  parser.parse("*2147483647\r\n$536870912\r\nab", {}, 16, batch);
  const size_t after = used_memory();
  CHECK(after == before);
  CHECK(batch.size() == 0);
  CHECK(parser.error().empty());
}

}  // namespace baton
