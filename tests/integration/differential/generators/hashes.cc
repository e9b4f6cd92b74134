#include "integration/differential/generator.h"

namespace baton::test {
namespace {

// clang-format off
const Generator kHashes("hashes", {
    {"HSET @hash (<member> <member>)+++", kOften},
    {"(HSET|HMSET) @hash (<member> <value>)...", kOften},
    {"HSETNX @hash <member> <value>"},
    {"HDEL @hash <member>+++", kOften},
    {"(HGET|HEXISTS|HSTRLEN) @hash <member>", kOften},
    {"HMGET @hash <member>..."},
    {"HLEN @hash"},
    {"(HKEYS|HVALS) @hash", any_order},
    {"HGETALL @hash", any_order_of_pairs},
    {"HINCRBY @hash <member> <integer>"},
    {"HINCRBYFLOAT @hash <member> <float>"},
    {"HSET @hash n (<extreme>|<float>) ; (HINCRBY $1 n <integer>|HINCRBYFLOAT $1 n <float>)"},
    // For a vast negative count, Redis goes on writing until its memory runs out.
    {"HRANDFIELD @hash ! [(12% <-6..6>|2% <-600..600>|9223372036854775807|-9223372036854775808|"
     "<not-integer>) [WITHVALUES]]", same_shape},
    {"HSCAN @hash <scan>", same_scan_of_pairs},
    {"HSCAN @hash <scan> ^NOVALUES", same_scan},

    {"^HEXPIRE @hash (6% <seconds>|<bad-time>) {[<condition>] <fields>}"},
    {"^HPEXPIRE @hash (6% <millis>|<bad-time>) {[<condition>] <fields>}"},
    {"^HEXPIREAT @hash (6% <unix-seconds>|<bad-time>) {[<condition>] <fields>}"},
    {"^HPEXPIREAT @hash (6% <unix-millis>|<bad-time>) {[<condition>] <fields>}"},
    {"^(HTTL|HPTTL|HEXPIRETIME|HPEXPIRETIME) @hash <fields>"},
    {"^(HPERSIST|HGETDEL) @hash <fields>"},
    {"^HGETEX @hash {[4% <deadline>|PERSIST] <fields>}"},
    {"^HSETEX @hash {[NX|XX] [FNX|FXX] [4% <deadline>|KEEPTTL] (FIELDS #(<member> <value>))}"},
}, {
    {"fields", "FIELDS #(<member>)"},
    {"condition", "NX|XX|GT|LT"},
    {"deadline", "2% EX <seconds>|2% PX <millis>|2% EXAT <unix-seconds>|2% PXAT <unix-millis>|"
                 "(EX|PX|EXAT|PXAT) <bad-time>"},
});
// clang-format on

}  // namespace
}  // namespace baton::test
