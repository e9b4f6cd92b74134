#include "integration/differential/generator.h"

namespace baton::test {
namespace {

// Unless it stores the result, Redis takes strings for equal if they agree up to a zero byte.
bool same_collation(const Response& ours, const Response& theirs) {
  return agree_throughout(ours, theirs, [](const Response& a, const Response& b) {
    const auto up_to_zero = [](const std::string& text) { return text.substr(0, text.find('\0')); };
    return a.type == b.type && up_to_zero(a.text) == up_to_zero(b.text);
  });
}

// Redis converts a sorted set that it sorts to its large encoding, which later replies would show.
constexpr RuleFlags kSorts = kIntact | kUndone;

// Equal weights under BY and ALPHA, and a set's members under BY nosort, come in any order. The
// rules with those are intact, and show only what does not depend on that order.
// clang-format off
const Generator kSort("sort", {
    {"MSET ('weight:'<-2..7> <weight>)...", kIntact},
    {"HSET 'record:'<-2..7> weight <weight>", kIntact},
    {"(SORT|SORT_RO) absent {[BY <reference>] <options> [ALPHA] [STORE @list]}"},
    {"<forget> ; (SORT|SORT_RO) <source> {[BY <reference>] <options>}", kSorts | kOften},
    {"<forget> ; SORT <source> {[BY <reference>] <options> (STORE @list)}", kSorts},
    {"(SORT|SORT_RO) <source> {ALPHA [ASC|DESC] [<limit>]}", same_collation, kSorts},
    {"SORT <source> {(ALPHA|BY nosort) <options> (STORE @list)}", kSorts},
    {"SORT <source> {(BY 'weight:*') (GET 'weight:*') ALPHA [DESC] [<limit>] [STORE @list]}", kSorts},
    {"(SORT|SORT_RO) <source> {(BY nosort) [DESC] [<get>]}", any_order, kSorts},
}, {
    // Redis fails a numeric sort if the last number that any command parsed was out of range.
    {"forget", "ZADD absent XX 1.5 member"},
    {"source", "2% @list|2% @set|@zset"},
    {"weight", "20% <-3..3>|5% <-9..9>.<0..99>|<odd-float>|<not-float>"},
    {"reference", "3% 'weight:*'|3% 'record:*->weight'|'record:*'|'weight:*->weight'|'record:*->'|"
                  "'string:*'|'hash:*->m1'"},
    {"get", "GET (2% '#'|4% <reference>|fixed)"},
    {"limit", "LIMIT <index> <index>"},
    {"options", "{[ASC|DESC] [<limit>] [<get>...]}"},
});
// clang-format on

}  // namespace
}  // namespace baton::test
