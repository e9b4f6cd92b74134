#include "integration/differential/generator.h"

namespace baton::test {
namespace {

// clang-format off
const Generator kLists("lists", {
    {"(LPUSH|RPUSH) @list <member>+++", kOften},
    {"(LPUSHX|RPUSHX) @list <member>..."},
    {"(LPOP|RPOP) @list [<count>]"},
    {"LLEN @list"},
    {"LINDEX @list <index>"},
    {"LRANGE @list <index> <index>"},
    {"LSET @list <index> (6% <member>|<long>)"},
    {"LINSERT @list (BEFORE|AFTER) <member> (6% <member>|<long>)"},
    {"LREM @list <index> <member>"},
    {"LTRIM @list (3% <0..2> <-3..-1>|<index> <index>)"},
    // Redis 7.0 takes the lowest integer for a RANK, and 7.2 refuses it.
    {"LPOS @list <member> ! {[RANK (12% <-3..3>|<wide>|<not-integer>)] [COUNT <count>] [MAXLEN <count>]}"},
    {"LMOVE @list @list <end> <end>"},
    {"RPOPLPUSH @list @list"},
    {"LMPOP #(@list) <end> [COUNT <count>]"},
    {"(BLPOP|BRPOP) @list... <timeout>"},
    {"BLMOVE @list @list <end> <end> <timeout>"},
    {"BRPOPLPUSH @list @list <timeout>"},
    {"BLMPOP <timeout> #(@list) <end> [COUNT <count>]"},
}, {
    {"end", "20% LEFT|20% RIGHT|left|UP"},
});
// clang-format on

}  // namespace
}  // namespace baton::test
