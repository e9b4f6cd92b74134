#include "integration/differential/generator.h"

namespace baton::test {
namespace {

// Baton packs small lists and sets as Redis 7.2 does, and names a string's encoding by what it
// holds, where Redis also goes by how it was made.
bool same_encoding(const Response& ours, const Response& theirs) {
  if (ours == "listpack") return theirs == "quicklist" || theirs == "hashtable";
  const auto of_string = [](const Response& name) {
    return name == "int" || name == "embstr" || name == "raw";
  };
  return of_string(ours) && of_string(theirs);
}

// clang-format off
const Generator kKeys("keys", {
    {"(DEL|UNLINK) @..."},
    {"(EXISTS|TOUCH) @..."},
    {"TYPE @"},
    {"(RENAME|RENAMENX) @ @"},
    {"MOVE @ <db>"},
    {"COPY @ @ {[DB <db>] [REPLACE]}"},
    {"OBJECT ENCODING @", same_encoding},
    // Neither of those differences applies to these.
    {"DEL fresh ; (SET fresh <value>|ZADD fresh (1 <member>)+++|HSET fresh (<member> <member>)+++) ; "
     "OBJECT ENCODING fresh", kIntact},
    {"OBJECT (REFCOUNT|IDLETIME|FREQ) @", same_shape},
    {"MEMORY USAGE @ [SAMPLES (0|5|-1|x)]", same_shape},
    {"DUMP @", same_shape},
    {"RESTORE @ (6% ! 0|<millis>|-1|x) (9% <payload>|<binary>|<payload>x) "
     "{(3% REPLACE|) [IDLETIME <integer>|FREQ <integer>]}"},
    {"RESTORE @ (3% <unix-millis>|0|1) <payload> ABSTTL [REPLACE]", kIntact},
    {"RESTORE-ASKING @ 0 <payload> [REPLACE]", kIntact},
    // Its key is always missing, so it connects to nothing.
    {"MIGRATE 127.0.0.1 0 (unused <migration> [KEYS unused]|'' <migration> KEYS unused...)", kIntact},
}, {
    {"migration", "<db> <integer> {[COPY] [REPLACE] [AUTH p|AUTH2 u p|junk]}"},
});

const Generator kExpiry("expiry", {
    {"EXPIRE @ (6% <seconds>|<bad-time>|! (9223372036854776|-9223372036854776)) <conditions>"},
    {"PEXPIRE @ (6% <millis>|<bad-time>|! 9223372036854775807) <conditions>"},
    {"EXPIREAT @ (6% <unix-seconds>|<bad-time>|! (1|9223372036854776)) <conditions>"},
    {"PEXPIREAT @ (6% <unix-millis>|<bad-time>|! (1|9000000000000000000)) <conditions>"},
    {"TTL @", close_seconds},
    {"PTTL @", close_millis},
    {"(EXPIRETIME|PEXPIRETIME) @", close_clocks},
    {"PERSIST @"},
}, {
    {"conditions", "3%|3% (NX|XX|GT|LT)|(NX|XX|GT|LT)..."},
});

const Generator kDatabases("databases", {
    {"DBSIZE"},
    {"RANDOMKEY", same_shape},
    {"LOLWUT", same_shape, kSeldom | kIntact},
    {"KEYS (<glob>|s*|'*:[12]')", any_order},
    {"SCAN <scan> [TYPE (string|list|set|hash|zset|stream|STRING|none)]", same_scan},
    {"SELECT (3% 0|<db>)", kSeldom},
    {"SWAPDB <db> <db>", kSeldom},
    {"(FLUSHDB|FLUSHALL) [SYNC|ASYNC]", kSeldom},
});
// clang-format on

}  // namespace
}  // namespace baton::test
