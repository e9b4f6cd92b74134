#include "integration/differential/generator.h"

namespace baton::test {
namespace {

// clang-format off
const Generator kSets("sets", {
    {"SADD @set <member>+++", kOften},
    {"SREM @set <member>+++"},
    {"SMOVE @set @set <member>"},
    {"SCARD @set"},
    {"SISMEMBER @set <member>"},
    {"SMISMEMBER @set <member>..."},
    {"SMEMBERS @set", any_order},
    {"SSCAN @set <scan>", same_scan},
    // For a vast negative count, Redis goes on writing until its memory runs out.
    {"SRANDMEMBER @set ! [12% <-6..6>|2% <-600..600>|9223372036854775807|-9223372036854775808|"
     "<not-integer>]", same_shape},
    {"SPOP @set [<count>] ; SCARD $1", same_shape, kUndone},
    {"(SUNION|SINTER|SDIFF) @set...", any_order},
    {"(SUNIONSTORE|SINTERSTORE|SDIFFSTORE) @set @set..."},
    {"SINTERCARD #(@set) [LIMIT <count>]"},
});
// clang-format on

}  // namespace
}  // namespace baton::test
