#include "integration/differential/generator.h"

namespace baton::test {
namespace {

// Ranges of names have a meaning only where all scores are equal, so they get a key of their own,
// "names", which no other rule writes to.

// clang-format off
const Generator kSortedSets("sorted_sets", {
    {"ZADD @zset (<score> <member>)+++", kOften},
    {"ZADD @zset {[NX|XX] [GT|LT] [CH]} (<score> <member>)...", kOften},
    {"ZADD @zset {[NX|XX] [GT|LT] [CH] INCR} <float> <member>"},
    {"ZADD @zset (NX|XX|GT|LT|CH|INCR)... (<float> <member>)..."},
    {"ZINCRBY @zset (4% <float>|inf|-inf) <member>"},
    {"ZREM @zset <member>+++"},
    {"ZCARD @zset"},
    {"ZSCORE @zset <member>"},
    {"ZMSCORE @zset <member>..."},
    // Redis 7.0 takes any third argument for one too many.
    {"(ZRANK|ZREVRANK) @zset <member> [^WITHSCORE]", kIntact},

    {"(ZRANGE|ZREVRANGE) @zset <index> <index> [WITHSCORES]", kOften},
    {"ZRANGE @zset <index> <index> {[REV] [WITHSCORES] [<limit>]}"},
    {"ZRANGE @zset <bound> <bound> {BYSCORE [REV] [WITHSCORES] [<limit>]}", kOften},
    {"(ZRANGEBYSCORE|ZREVRANGEBYSCORE) @zset <bound> <bound> {[WITHSCORES] [<limit>]}"},
    {"(ZRANGE|ZREVRANGE|ZRANGEBYSCORE|ZREVRANGEBYSCORE|ZRANGEBYLEX|ZRANGESTORE @zset) @zset "
     "(0 -1|- +) (REV|BYSCORE|BYLEX|WITHSCORES|<limit>)..."},
    {"ZRANGESTORE @zset @zset (<index> <index> [REV]|<bound> <bound> {BYSCORE [REV] [<limit>]})"},
    // Only the large encoding keeps the sign of a zero.
    {"ZUNIONSTORE zeros 1 @zset WEIGHTS -0 ; ZRANGESTORE zeros zeros (0 -1|0 0 BYSCORE) [REV] ; "
     "ZRANGE zeros 0 -1 WITHSCORES", kIntact},
    {"ZCOUNT @zset <bound> <bound>"},
    {"ZREMRANGEBYRANK @zset <index> <index>"},
    {"ZREMRANGEBYSCORE @zset <bound> <bound>"},

    {"ZADD names (0 <member>)+++", kIntact},
    {"ZRANGE names <name> <name> {BYLEX [REV] [<limit>]}"},
    {"(ZRANGEBYLEX|ZREVRANGEBYLEX) names <name> <name> [<limit>]"},
    {"ZRANGESTORE @zset names <name> <name> {BYLEX [REV] [<limit>]}", kIntact},
    {"(3% ZLEXCOUNT|ZREMRANGEBYLEX) names <name> <name>"},
    {"(3% ZLEXCOUNT|ZREMRANGEBYLEX) @zset (-|+) (-|+)"},

    {"(ZPOPMIN|ZPOPMAX) @zset [<count>]"},
    {"ZMPOP #(@zset) (MIN|MAX) [COUNT <count>]"},
    {"(BZPOPMIN|BZPOPMAX) @zset... <timeout>"},
    {"BZMPOP <timeout> #(@zset) (MIN|MAX) [COUNT <count>]"},

    {"(ZUNION|ZINTER) #(<operand>) {[<weights>] [<aggregate>] [WITHSCORES]}", kOften},
    {"(ZUNIONSTORE|ZINTERSTORE) @zset #(<operand>) {[<weights>] [<aggregate>]}"},
    {"ZDIFF #(<operand>) [WITHSCORES]"},
    {"ZDIFFSTORE @zset #(<operand>)"},
    {"ZINTERCARD #(<operand>) [LIMIT <count>]"},
    {"(ZUNION|ZDIFF|ZINTERCARD|ZINTERSTORE @zset) (4% 1|<integer>) @zset "
     "(WEIGHTS <float>|<aggregate>|WITHSCORES|LIMIT 1)..."},

    {"ZRANDMEMBER @zset ! [(9% <-20..20>|<-600..600>|-9223372036854775808|<not-integer>) "
     "[WITHSCORES]]", same_shape},
    {"ZRANDMEMBER @zset ! (100000|9223372036854775807)", any_order, kIntact},
    {"ZRANDMEMBER @zset ! <extreme> WITHSCORES", kIntact},
    {"ZSCAN @zset <scan>", same_scan_of_pairs},
}, {
    {"score", "600% <-5..5>|400% <-9..9>.<0..99>|20% <wide>|40% <odd-float>|<not-float>"},
    {"bound", "3% -inf|3% +inf|8% <float>|6% '('<float>"},
    {"name", "4% -|4% +|8% '['<member>|8% '('<member>|<member>"},
    {"limit", "LIMIT (6% <0..3>|<integer>) (6% <-1..5>|<integer>)"},
    {"operand", "4% @zset|@set"},
    {"weights", "WEIGHTS =(4% <score>|0|inf)"},
    {"aggregate", "AGGREGATE (SUM|MIN|MAX)"},
});
// clang-format on

}  // namespace
}  // namespace baton::test
