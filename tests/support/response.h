#pragma once

#include <concepts>
#include <cstdint>
#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

#include "support/words.h"

namespace baton::test {

// What a server answered.
struct Response {
  // Each type's value is its first byte on the wire. RESP2's two nulls are kNull too.
  enum class Type : char {
    kStatus = '+',
    kError = '-',
    kInteger = ':',
    kBulk = '$',
    kArray = '*',
    kNull = '_',
    kBoolean = '#',
    kDouble = ',',
    kBigNumber = '(',
    kVerbatim = '=',
    kMap = '%',
    kSet = '~',
    kPush = '>',
  };

  Type type = Type::kNull;
  // Any scalar, as it was written. A verbatim string's format is left out.
  std::string text;
  // A map's keys and values alternate.
  std::vector<Response> items;
  // Which of RESP2's nulls it was, kBulk or kArray. Only a RawClient can tell.
  Type null_of = Type::kNull;

  bool is_error() const { return type == Type::kError; }
  bool is_aggregate() const;

  // These throw a Failure if the response has no such part.
  int64_t integer() const;
  const Response& operator[](size_t index) const;
  // The value for `key` in a map, or in an array of alternating keys and values.
  const Response& field(std::string_view key) const;

  size_t size() const { return items.size(); }
  // The text of each item.
  Words texts() const;

  // Types must be the same too.
  bool operator==(const Response& other) const;
};

// On one line, with long strings cut short.
std::string describe(const Response& response);
std::ostream& operator<<(std::ostream& out, const Response& response);

// What a response is compared with. Strings and integers convert to it, and the functions below
// make the rest: CHECK(c("MGET", "a", "b") == list("1", nil())).
class Expected {
 public:
  enum class Kind : uint8_t { kText, kInteger, kNull, kError, kContaining, kList, kUnordered };

  // Matches a status, a bulk or verbatim string, a double or a big number.
  Expected(const char* text);
  Expected(std::string_view text);
  Expected(const std::string& text);
  Expected(std::integral auto number) : Expected(Kind::kInteger, std::to_string(number)) {}
  // The same as list() of them.
  Expected(const Words& texts);
  Expected(Kind kind, std::string_view text);
  Expected(Kind kind, std::initializer_list<Expected> items);
  Expected(const Expected& other);
  Expected& operator=(const Expected& other);
  ~Expected();

  friend bool operator==(const Response& response, const Expected& expected);
  friend std::ostream& operator<<(std::ostream& out, const Expected& expected);

 private:
  bool matches_items(std::vector<Response> items) const;

  Kind kind_;
  std::string text_;
  std::vector<Expected> items_;
};

bool operator==(const Response& response, const Expected& expected);

Expected nil();
// An error that starts with `start`.
Expected error(std::string_view start = "");
// A string or an error that has `part` in it.
Expected containing(std::string_view part);
// An array, map, set or push with exactly these items.
Expected list(const auto&... items) {
  return {Expected::Kind::kList, std::initializer_list<Expected>{Expected(items)...}};
}
// The same, in any order.
Expected unordered(const auto&... items) {
  return {Expected::Kind::kUnordered, std::initializer_list<Expected>{Expected(items)...}};
}

}  // namespace baton::test
