#include "common/workloads.h"

#include <array>

namespace baton::bench {
namespace {

// Keys and values of 16 bytes.
constexpr std::string_view kSetString = "SET key:__rand_int__ sixteen-byte-val";

constexpr auto kWorkloads = std::to_array<Workload>({
    {.name = "set", .command = kSetString, .fill = kSetString},
    {.name = "get", .command = "GET key:__rand_int__", .fill = kSetString},
    {.name = "incr", .command = "INCR key:__rand_int__", .fill = "SET key:__rand_int__ 0"},
});

}  // namespace

std::span<const Workload> workloads() { return kWorkloads; }

}  // namespace baton::bench
