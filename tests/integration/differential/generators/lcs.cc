#include "integration/differential/generator.h"

namespace baton::test {
namespace {

// Few letters, so that many subsequences tie, and at times several words of the table long.
std::string text(Draft& draft) {
  std::string letters = draft.dice.bytes(draft.dice.below(draft.dice.percent(20) ? 200 : 20));
  for (char& c : letters) c = static_cast<char>('a' + (c & 3));
  return letters;
}

// clang-format off
const Generator kLcs("lcs", {
    {"MSET @string <text> @string <text> ; LCS $1 $3 <options>", kIntact},
    {"LCS @string @string <options>", kSeldom},
}, {
    {"text", text},
    {"options", "{[6% IDX|2% LEN|IDX LEN] [WITHMATCHLEN] [MINMATCHLEN <count>]}"},
});
// clang-format on

}  // namespace
}  // namespace baton::test
