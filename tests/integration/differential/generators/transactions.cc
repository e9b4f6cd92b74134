#include "integration/differential/generator.h"

namespace baton::test {
namespace {

// The workload puts other rules in transactions by itself. These are the misuses and odd cases.
// clang-format off
const Generator kTransactions("transactions", {
    {"(EXEC|DISCARD|UNWATCH)", kAlone},
    {"MULTI ; (MULTI|WATCH @|UNWATCH|NOSUCH x|GET|PING|SELECT 99) ; INCR @string ; (EXEC|DISCARD)",
     kAlone | kIntact},
    {"MULTI ; INCR @string ; (EXEC|DISCARD) junk ; EXEC", kAlone | kIntact},
    {"WATCH @string... ; (UNWATCH|PING|GET $1|DEL $1|SET $1 1|PERSIST $1|EXPIRE $1 <seconds>|"
     "RENAME $1 $1|MOVE $1 1|COPY @ $1 REPLACE) ; MULTI ; GET $1 ; EXEC", kAlone},
    {"WATCH @ ; (FLUSHDB|FLUSHALL|SWAPDB <0..2> <0..2>) ; MULTI ; EXEC", kAlone | kSeldom},
    {"SET @string 1 PXAT 1 ; WATCH $1 ; (PING|GET $1|DEL $1|SET $1 2) ; MULTI ; EXISTS $1 ; EXEC ; "
     "EXISTS $1", kAlone | kIntact},
});
// clang-format on

}  // namespace
}  // namespace baton::test
