#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/result.h"

namespace baton {

// One item of a RESP2 or RESP3 reply: a scalar, or the header of an aggregate.
struct ReplyToken {
  // RESP's own type bytes. RESP2's two nulls are both kNull.
  enum class Type : char {
    kStatus = '+',
    kError = '-',
    kInteger = ':',
    kBulk = '$',
    kNull = '_',
    kBoolean = '#',
    kReal = ',',
    kBigNumber = '(',
    kVerbatim = '=',
    kArray = '*',
    kSet = '~',
    kPush = '>',
    kMap = '%',
  };

  bool is_error() const { return type == Type::kError; }
  // How many further replies belong to it: twice `number` for a map.
  uint64_t children() const;

  Type type = Type::kNull;
  // An integer, a boolean, or an aggregate's size.
  int64_t number = 0;
  // Any other scalar. A verbatim string starts with its format and a colon.
  std::string_view text;
  size_t wire_size = 0;
};

// The token at the front of `input`, or nothing if it has not all arrived.
Result<std::optional<ReplyToken>> read_token(std::string_view input);

// Finds where replies end, without building them. A reply that arrives in pieces is scanned once.
class ReplyScanner {
 public:
  // The size of the reply at the front of `input`, or 0 if it has not all arrived. Until it has,
  // the input may only grow.
  Result<size_t> scan(std::string_view input);

 private:
  size_t scanned_ = 0;
  uint64_t tokens_owed_ = 1;
};

// A whole reply that owns its text, for code that is in no hurry.
struct ReplyValue {
  // `reply` must be whole.
  static Result<ReplyValue> parse(std::string_view reply);

  bool is_error() const { return type == ReplyToken::Type::kError; }

  ReplyToken::Type type = ReplyToken::Type::kNull;
  int64_t number = 0;
  std::string text;
  // A map's keys and values alternate.
  std::vector<ReplyValue> items;
};

}  // namespace baton
