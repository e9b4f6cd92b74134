#include "integration/differential/generator.h"

namespace baton::test {
namespace {

// clang-format off
const Generator kStrings("strings", {
    {"SET @string <value>", kOften},
    {"SET @string <value> {[NX|XX|^<comparison>] [GET] [<deadline>|KEEPTTL]}", kOften},
    {"SET @string <value> (NX|XX|GET|KEEPTTL|PERSIST|<deadline>)..."},
    {"SET @string <value> ! (EXAT|PXAT) <1..9> [GET] ; EXISTS $1"},
    {"SETEX @string (6% <seconds>|<bad-time>|! 9223372036854776) <value>"},
    {"PSETEX @string (6% <millis>|<bad-time>|! 9223372036854775807) <value>"},
    {"(SETNX|GETSET|APPEND) @string <value>", kOften},
    {"(MSET|MSETNX) (@string <value>)..."},
    {"^MSETEX #(@string <value>) {[NX|XX] [<deadline>|KEEPTTL]}"},
    {"^DELIFEQ @string <member>"},
    {"^DELEX @string [3% <comparison>]"},
    {"^DIGEST @string"},
    {"(3% GET|GETDEL|STRLEN) @string", kOften},
    {"MGET @..."},
    {"GETEX @string [4% <deadline>|PERSIST|! (EXAT|PXAT) <1..9>]"},
    {"GETEX @string (PERSIST|KEEPTTL|<deadline>)..."},
    {"(GETRANGE|SUBSTR) @string <index> <index>"},
    {"SETRANGE @string ! (9% <0..70>|<250..9000>|-1|536870913|<not-integer>) (6% <value>|'')"},
    {"(INCR|DECR) @string"},
    {"(INCRBY|DECRBY) @string <integer>"},
    {"SET @string (<extreme>|<wide>) ; (INCR $1|DECR $1|INCRBY $1 <integer>|DECRBY $1 <integer>)"},
    {"INCRBYFLOAT @string <float>"},
}, {
    {"comparison", "3% (IFEQ|IFNE) <member>|(IFDEQ|IFDNE) (9% 2d06800538d394c2|<member>)"},
    {"deadline", "2% EX <seconds>|2% PX <millis>|2% EXAT <unix-seconds>|2% PXAT <unix-millis>|"
                 "(EX|PX|EXAT|PXAT) <bad-time>|! (EX|PX|EXAT) 9223372036854775807"},
});
// clang-format on

}  // namespace
}  // namespace baton::test
