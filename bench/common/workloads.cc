#include "common/workloads.h"

#include <array>

namespace baton::bench {
namespace {

// Keys and values of 16 bytes.
constexpr std::string_view kSetString = "SET key:__rand_int__ sixteen-byte-val";

// A fixed-window rate limiter. Running it once for each key also puts it in the script cache.
constexpr std::string_view kEvalLimiter =
    "EVAL \"local n = redis.call('INCR', KEYS[1]) "
    "if n == 1 then redis.call('EXPIRE', KEYS[1], ARGV[2]) end "
    "return n <= tonumber(ARGV[1]) and 1 or 0\" 1 key:__rand_int__ 100 3600";

constexpr auto kWorkloads = std::to_array<Workload>({
    {.name = "set", .command = kSetString, .fill = kSetString},
    {.name = "get", .command = "GET key:__rand_int__", .fill = kSetString},
    {.name = "incr", .command = "INCR key:__rand_int__", .fill = "SET key:__rand_int__ 0"},
    {.name = "evalsha",
     .command = "EVALSHA e493d68aacf59dd6434dad908ada6f98623eb7da 1 key:__rand_int__ 100 3600",
     .fill = kEvalLimiter,
     .range = 100'000,
     .requests = 500'000},
});

}  // namespace

std::span<const Workload> workloads() { return kWorkloads; }

}  // namespace baton::bench
