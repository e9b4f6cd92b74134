#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "integration/differential/comparisons.h"
#include "integration/differential/pattern.h"

// Each file in generators/ describes one family of commands, in the language of pattern.h:
//
//   const Generator kSets("sets", {
//       {"SADD @set <member>+++", kOften},
//       {"(SUNION|SINTER|SDIFF) @set...", any_order},
//       {"SPOP @set [<count>] ; SCARD $1", same_shape, kUndone},
//   }, {{"count", "9% <0..5>|<integer>"}});
namespace baton::test {

using RuleFlags = uint8_t;

// Drawn five times as often as others, or a twentieth as often.
inline constexpr RuleFlags kOften = 1U << 0;
inline constexpr RuleFlags kSeldom = 1U << 1;
// What it does to its first key depends on chance, the clock or the server. Where servers are
// compared, the key is put back afterwards. Unless the rule is intact, that must be its second
// word.
inline constexpr RuleFlags kUndone = 1U << 2;
// Never mangled.
inline constexpr RuleFlags kIntact = 1U << 3;
// Never put inside a transaction.
inline constexpr RuleFlags kAlone = 1U << 4;

struct Rule {
  Rule(std::string_view pattern, RuleFlags flags) : Rule(pattern, exact, flags) {}
  Rule(std::string_view pattern, Comparison comparison = exact, RuleFlags flags = 0)
      : pattern(pattern), comparison(comparison), flags(flags) {}

  // Commands separated by " ; ". Only the first is mangled, and the rest are compared exactly.
  std::string_view pattern;
  Comparison comparison;
  RuleFlags flags;
};

// Constructing one registers it.
struct Generator {
  Generator(std::string_view family, std::vector<Rule> rules, std::vector<Term> own_terms = {});

  // By family, whatever the order of linking.
  static std::vector<const Generator*> all();

  std::string_view family;
  std::vector<Rule> rules;
  // Its own, and then the common ones.
  std::vector<Term> terms;
};

}  // namespace baton::test
