#pragma once

#include <string>

#include "support/dice.h"

namespace baton::fuzz {

// Inline commands that make one key of each kind.
inline constexpr std::string_view kSampleData =
    "SET string 10\n RPUSH list a 1 b 2\n SADD set 1 2 3\n ZADD sorted-set 1 a 2 b 2 c\n"
    "HSET hash a 1 b 2\n PFADD hyperloglog a\n GEOADD geo 1 1 a 1.5 2 b\n"
    "XADD stream 1-1 a 1\n XADD stream 1-2 a 2\n XADD stream 2-0 b 3\n XGROUP CREATE stream a 0\n"
    "XREADGROUP GROUP a b COUNT 2 STREAMS stream >\n";

// An inline command on those keys, drawn from the syntax in the command table. Its values are small
// or lie at the edge of some range.
std::string random_command(test::Dice& dice);

}  // namespace baton::fuzz
