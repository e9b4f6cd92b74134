#include "integration/differential/generator.h"

namespace baton::test {
namespace {

// Leaves out what Redis 7.2 added, what the clock decides, and the inner nodes of Redis's index.
bool same_info(const Response& ours, const Response& theirs) {
  const auto comparable = [](Response info) {
    for (const char* field : {"radix-tree-nodes", "active-time", "inactive", "idle"}) {
      info = without_field(std::move(info), field);
    }
    return info;
  };
  return close_clocks(comparable(ours), comparable(theirs));
}

// Of each row, only the idle time may differ.
bool same_pending(const Response& ours, const Response& theirs) {
  constexpr size_t kIdle = 2;
  if (!close_millis(ours, theirs)) return false;
  Response adjusted = ours;
  for (size_t i = 0; i < ours.size(); ++i) {
    if (ours[i].size() > kIdle) adjusted.items[i].items[kIdle] = theirs[i][kIdle];
  }
  return adjusted == theirs;
}

// Most entries get the ids 3-0, 3-1 and so on, so that streams keep growing and random ids hit.
// An idle time is either next to nothing or days, so that no reply depends on the clock.
//
// An XREADGROUP of new entries that finds none creates its consumer only from Redis 7.2 on. So it
// goes with a read of pending entries, which always does.
// clang-format off
const Generator kStreams("streams", {
    {"XADD @stream {[NOMKSTREAM] (5%|<trim>)} <new-id> <fields>", kOften},
    {"XADD @stream 3-* f <member> ; XADD $1 3-* <fields> ; XADD $1 3-* f 1 ; XADD $1 3-* f 2 ; "
     "XADD $1 3-* <fields> ; XADD $1 3-* f 3", kIntact | kOften},
    {"XADD @stream [NOMKSTREAM] [<trim>] * <fields> ; XLEN $1", same_shape, kUndone},
    {"XADD @stream (18446744073709551615-18446744073709551615|<odd-id>) f v", kSeldom},
    {"XTRIM @stream (12% <trim>|<trim> <trim>|LIMIT <count>)"},
    {"XDEL @stream <id>..."},
    {"^XDELEX @stream {[KEEPREF|DELREF|ACKED] (IDS #(<id>))}"},
    {"^XACKDEL @stream <group> {[KEEPREF|DELREF|ACKED] (IDS #(<id>))}"},
    {"XSETID @stream <id> {[ENTRIESADDED (<0..90>|<integer>)] [MAXDELETEDID <id>]}"},
    {"XLEN @stream"},
    {"XRANGE @stream (2% -|<bound>) (2% +|<bound>) [COUNT <count>]"},
    {"XREVRANGE @stream (2% +|<bound>) (2% -|<bound>) [COUNT <count>]"},
    {"XREAD [COUNT <count>] STREAMS (@stream <after>|@stream @stream <after> <after>)"},
    {"XREAD {[COUNT <count>] <block> (20%|NOACK|GROUP g c)} STREAMS @stream <after>"},

    {"XGROUP CREATE @stream <group> (3% 0|'$'|<bound>) {(2% MKSTREAM|) (3%|<read>)}", kOften},
    {"XGROUP SETID @stream <group> (0|'$'|2% <bound>) [<read>]"},
    {"XGROUP DESTROY @stream <group>"},
    {"XGROUP (CREATECONSUMER|DELCONSUMER) @stream <group> <consumer>"},
    {"XREADGROUP GROUP <group> <consumer> {[COUNT <count>] [NOACK]} STREAMS "
     "(@stream <own>|@stream @stream <own> <own>)"},
    {"XREADGROUP GROUP <group> <consumer> STREAMS @stream '>' ; "
     "XREADGROUP GROUP $2 $3 STREAMS $5 9", kIntact},
    {"XREADGROUP GROUP <group> <consumer> STREAMS @stream 9 ; "
     "XREADGROUP {(GROUP $2 $3) (3% COUNT <count>|) (4%|NOACK) (9%|<block>)} STREAMS $5 '>'",
     kIntact | kOften},
    {"XREADGROUP GROUP <group> <consumer> STREAMS @stream @stream 9 9 ; "
     "XREADGROUP GROUP $2 $3 [COUNT <count>] STREAMS $5 $6 '>' ('>'|0)", kIntact},

    {"XACK @stream <group> <id>..."},
    {"XPENDING @stream <group>"},
    {"XPENDING @stream <group> [IDLE <idle>] (2% -|<bound>) (2% +|<bound>) <count> [<consumer>]",
     same_pending},
    {"XCLAIM @stream <group> <consumer> <idle> <id>... {[<when>] [RETRYCOUNT (<-1..5>|x)] [FORCE] "
     "[JUSTID] (4%|LASTID <id>)}", kOften},
    {"XAUTOCLAIM @stream <group> <consumer> <idle> (2% 0|<bound>) {[COUNT <count>] [JUSTID]}"},

    {"XINFO STREAM @stream [FULL [COUNT <count>]]", same_info},
    {"XINFO GROUPS @stream"},
    {"XINFO CONSUMERS @stream <group>", same_info},
}, {
    {"id", "20% 3-<0..12>|10% 3-<0..60>|2% <0..4>|2% <0..2>-<0..3>|<odd-id>"},
    {"odd-id", "0-0|+3|03-01|' 3'|3-|-3|3--1|3-1-1|x|''|18446744073709551616|3-18446744073709551616"},
    {"new-id", "12% 3-*|2% <0..2>-*|<id>"},
    {"bound", "8% <id>|3% '('<id>|-|+|'(-'|'(0-0'|'(18446744073709551615-18446744073709551615'"},
    {"after", "3% 0|6% <id>|'$'|'>'"},
    {"own", "6% 0|6% <id>|'$'"},
    {"fields", "6% f <value>|2% f <member> g <value>|2% (<member> <value>)..."},
    {"trim", "(MAXLEN [=] <length>|MINID [=] <id>) (20%|LIMIT <count>)|"
             "(MAXLEN ~ <length>|MINID ~ <id>) [LIMIT <count>]"},
    {"length", "6% <0..60>|<count>"},
    {"group", "8% g|2% h|''"},
    {"consumer", "4% c<0..1>|C|''"},
    {"read", "ENTRIESREAD (8% <-2..30>|x)"},
    {"block", "! BLOCK (8% 1|-1|x)"},
    {"idle", "! (6% 0|3% 100000000|-1|x)"},
    {"when", "IDLE (0|2% 500000000|-5|9223372036854775807|x)|TIME (2% 1000|-1|4102444800000|x)"},
});
// clang-format on

}  // namespace
}  // namespace baton::test
