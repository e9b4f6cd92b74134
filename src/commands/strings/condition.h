#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "commands/call.h"

namespace baton {

// What DIGEST gives: the string's XXH3 hash, as 16 hexadecimal digits.
std::string digest_of(std::string_view string);

// What must be true of a key for a write to go ahead. By default, nothing.
class Condition {
 public:
  enum Kind : uint8_t { kNone, kAbsent, kPresent, kEqual, kUnequal, kEqualDigest, kUnequalDigest };

  Condition(Kind kind = kNone) : kind_(kind) {}

  // Each consumes one option, unless that contradicts what came before: NX or XX; and IFEQ, IFNE,
  // IFDEQ or IFDNE with its operand.
  bool take_presence(Args& args);
  bool take_comparison(Args& args);
  static bool is_comparison(std::string_view word);

  explicit operator bool() const { return kind_ != kNone; }
  bool reads_value() const { return kind_ >= kEqual; }
  // Replies with the error, if the comparison cannot be made, and says whether it cannot.
  bool bad_operands(Call& call, const Entry* old) const;
  bool allows(const Entry* old) const;

 private:
  bool take(Args& args, std::string_view word, Kind kind);

  Kind kind_;
  std::string_view operand_;
};

}  // namespace baton
