#include "integration/differential/terms.h"

#include <array>

namespace baton::test {
namespace {

// At or beside a length at which some encoding changes.
std::string long_text(Draft& draft) {
  constexpr std::array<size_t, 12> kSizes = {8, 9, 20, 44, 45, 63, 64, 65, 127, 255, 4096, 9000};
  const size_t size = draft.dice.pick(kSizes);
  return std::string(size, draft.dice.percent(50) ? 'x' : 'y');
}

std::string binary(Draft& draft) { return draft.dice.bytes(draft.dice.below(24)); }

// At or beside a power of two at which integers get wider.
std::string wide_integer(Draft& draft) {
  constexpr std::array<int, 7> kBits = {7, 12, 15, 23, 31, 32, 62};
  const int64_t power = int64_t{1} << draft.dice.pick(kBits);
  const int64_t magnitude = power + draft.dice.between(-1, 1);
  return std::to_string(draft.dice.percent(50) ? magnitude : -magnitude);
}

// Mostly one of a few, so that commands find what others have added.
std::string member(Draft& draft) {
  static constexpr std::array kOdd = {"",
                                      "-0",
                                      "007",
                                      "+1",
                                      "1.0",
                                      "-9223372036854775808",
                                      "M1",
                                      "m 1",
                                      "9223372036854775807",
                                      "9223372036854775808"};
  Dice& dice = draft.dice;
  if (draft.bulk) return (draft.numeric ? "" : "m") + std::to_string(dice.below(20000));
  if (dice.percent(4)) return wide_integer(draft);
  if (draft.numeric || dice.percent(15)) return std::to_string(dice.between(-2, 7));
  if (dice.percent(4)) return long_text(draft);
  if (dice.percent(2)) return binary(draft);
  if (dice.percent(4)) return dice.pick(kOdd);
  return "m" + std::to_string(dice.below(10));
}

std::string payload(Draft& draft) {
  return draft.stock.payloads.empty() ? "" : draft.dice.pick(draft.stock.payloads);
}

}  // namespace

std::vector<Term> common_terms() {
  return {
      // An element, a field or a member.
      {"member", member},
      {"value", "6% <member>|2% <-100..100>|<-9..9>.<0..99>|<long>|<binary>"},
      {"long", long_text},
      {"binary", binary},
      {"payload", payload},
      {"glob", "3% *|m*|'m[^1]'|?|*1*|'m[0-4]'|'\\m?'|*:0|'['|''"},

      // Each of these is mostly small, and at times extreme or no number at all.
      {"integer", "16% <-10..10>|2% <wide>|<extreme>|<not-integer>"},
      {"index", "12% <-6..6>|3% 0|3% -1|2% <-600..600>|<integer>"},
      {"count", "12% <0..5>|2% <6..600>|2% <integer>"},
      {"float", "8% <-5..5>|6% <-9..9>.<0..99>|<wide>|2% <odd-float>|<not-float>"},
      {"db", "12% <0..2>|15|16|-1|<extreme>|<not-integer>"},

      {"wide", wide_integer},
      {"extreme",
       "9223372036854775807|9223372036854775806|-9223372036854775807|"
       "-9223372036854775808"},
      {"not-integer", "''|x|1.5|' 1'|'1 '|+1|01|-0|1e2|9223372036854775808|-9223372036854775809"},
      {"odd-float",
       "inf|+inf|-inf|Infinity|-0|0.0|.5|5.|+3|1e3|1E-3|0x10|1e17|1e308|-1e308|5e-324|"
       "0.1|3.0000000000000004|9007199254740993"},
      {"not-float", "''|x|nan|' 1'|'1 '|1e|1,5|--1|1e99999"},

      // No key may expire while a test runs. Relative times are so spread that two never tie, and
      // absolute ones so few that they often do.
      {"seconds", "! <100000..1000000000>"},
      {"millis", "! <100000000..1000000000000>"},
      {"unix-seconds", "! 410244480<0..3>"},
      {"unix-millis", "! 410244480<0..3>(000|000|499|500)"},
      // Refused, or taken as past, in any of those four forms.
      {"bad-time", "! (0|-1|-100000|-9223372036854775808|<not-integer>)"},
      // For blocking commands, in seconds.
      {"timeout", "! (12% 0.0015|-1|x|'')"},
      // For the SCANs, after the key.
      {"scan", "! (12% 0|x|1.5) {[MATCH <glob>] (12% COUNT 100000|COUNT <integer>|)}"},
  };
}

}  // namespace baton::test
