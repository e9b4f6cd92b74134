#include "commands/strings/condition.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>

namespace baton {
namespace {

constexpr size_t kDigestLength = 16;

struct Comparison {
  std::string_view word;
  Condition::Kind kind;
};
constexpr auto kComparisons = std::to_array<Comparison>({
    {"IFEQ", Condition::kEqual},
    {"IFNE", Condition::kUnequal},
    {"IFDEQ", Condition::kEqualDigest},
    {"IFDNE", Condition::kUnequalDigest},
});

}  // namespace

std::string digest_of(std::string_view string) {
  return fmt::format("{:016x}", XXH3_64bits(string.data(), string.size()));
}

bool Condition::take_presence(Args& args) {
  return take(args, "NX", kAbsent) || take(args, "XX", kPresent);
}

bool Condition::take_comparison(Args& args) {
  const bool taken = std::ranges::any_of(
      kComparisons, [&](const Comparison& row) { return take(args, row.word, row.kind); });
  if (taken) operand_ = args.next();
  return taken;
}

bool Condition::is_comparison(std::string_view word) {
  return std::ranges::any_of(kComparisons,
                             [&](const Comparison& row) { return same_word(word, row.word); });
}

bool Condition::take(Args& args, std::string_view word, Kind kind) {
  if ((kind_ != kNone && kind_ != kind) || !args.take(word)) return false;
  kind_ = kind;
  return true;
}

bool Condition::bad_operands(Call& call, const Entry* old) const {
  if (old == nullptr || !reads_value()) return false;
  if (call.bad_type(Found<String>(old))) return true;
  if (kind_ >= kEqualDigest && operand_.size() != kDigestLength) {
    call.args.fail("ERR must be exactly 16 hexadecimal characters");
  }
  return call.bad_args();
}

bool Condition::allows(const Entry* old) const {
  const auto is_equal = [&] { return old != nullptr && old->string() == operand_; };
  const auto has_digest = [&] {
    return old != nullptr && same_word(operand_, digest_of(old->string()));
  };
  switch (kind_) {
    case kNone: break;
    case kAbsent: return old == nullptr;
    case kPresent: return old != nullptr;
    case kEqual: return is_equal();
    case kUnequal: return !is_equal();
    case kEqualDigest: return has_digest();
    case kUnequalDigest: return !has_digest();
  }
  return true;
}

}  // namespace baton
