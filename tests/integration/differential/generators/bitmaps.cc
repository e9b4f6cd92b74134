#include "integration/differential/generator.h"

namespace baton::test {
namespace {

// clang-format off
const Generator kBitmaps("bitmaps", {
    {"SETBIT @bitmap <offset> (9% 0|20% 1|<integer>)", kOften},
    {"SET @bitmap <binary>"},
    {"BITOP NOT @bitmap @bitmap"},
    {"GETBIT @bitmap <offset>"},
    {"BITCOUNT @bitmap [<place> <place> [BYTE|BIT]]", kOften},
    {"BITPOS @bitmap (9% 0|9% 1|<integer>) [<place> [<place> [BYTE|BIT]]]", kOften},
    {"BITOP (3% AND|3% OR|3% XOR|NOT|^(DIFF|DIFF1|ANDOR|ONE)) @bitmap @bitmap..."},
    {"BITFIELD @bitmap (<get>|2% <write>|OVERFLOW (WRAP|SAT))...", kOften},
    // Where all its writes fail, Redis lets the string grow and tells neither WATCH nor replicas.
    {"BITFIELD @bitmap SET u1 0 1 SET u1 0 0 OVERFLOW FAIL (<get>|3% <write>)...", kIntact},
    {"BITFIELD_RO @bitmap [(9% <get>|<write>|OVERFLOW SAT)...]"},
}, {
    {"offset", "! (12% <0..70>|4% <0..700>|<0..9000>|-1|4294967296|<not-integer>)"},
    {"place", "4% <index>|2% <-90..90>|<-700..700>"},
    {"type", "9% (i|u)<1..9>|9% (i|u)<1..63>|3% i64|3% u63|(u64|i0|i65|I8|u|8)"},
    {"field", "<type> (9% <offset>|3% '#'<0..20>|('#-1'|'#'|'#4294967296'))"},
    {"get", "GET <field>"},
    {"write", "(SET|INCRBY) <field> (4% <integer>|<-300..300>|<wide>|<extreme>)"},
});
// clang-format on

}  // namespace
}  // namespace baton::test
