#include "integration/differential/generator.h"

namespace baton::test {
namespace {

// clang-format off
const Generator kHyperLogLog("hyperloglog", {
    // Other families damage the shared keys, and Redis keeps what a PFADD did before it found that
    // out. So only keys of this family's own get several elements at once.
    {"PFADD <own> ! <0..99999>+++ ; GET $1", kOften},
    {"PFADD @sketch [<member>]", kIntact | kOften},
    {"(PFCOUNT|GET) <any>", kOften},
    {"PFCOUNT <any>..."},
    {"PFMERGE <any> [<any>...] ; GET $1"},
    {"DEL <own>"},
    {"PFDEBUG (4% ENCODING|junk) <any>"},
    {"PFDEBUG DECODE <own>", kIntact},
    {"PFDEBUG (TODENSE|GETREG) <own>", kSeldom},
    {"SETBIT @sketch ! <0..200> (0|1)", kSeldom},
}, {
    {"own", "own-sketch:<0..3>"},
    {"any", "<own>|@sketch"},
});
// clang-format on

}  // namespace
}  // namespace baton::test
