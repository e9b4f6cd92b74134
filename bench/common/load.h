#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "support/server.h"

namespace baton::bench {

// In a command, this stands for a number of twelve digits.
inline constexpr std::string_view kNumber = "__rand_int__";
// Keys and values of 16 bytes.
inline constexpr std::string_view kSetString = "SET key:__rand_int__ sixteen-byte-val";

// Runs a command, written as on a command line, once for each number in [0, range).
void fill(test::Server& server, std::string_view command, int64_t range);
// `count` copies of `pattern`, each after a space and with its index in place of any {}.
std::string repeated(std::string_view pattern, int count);

// A run of redis-benchmark, which draws each kNumber in the command from [0, range).
struct Load {
  std::unique_ptr<test::Process> start(const test::Server& server) const;
  // Returns the requests per second.
  double run(const test::Server& server) const;

  std::string command{kSetString};
  int64_t range = 1'000'000;
  int64_t requests = 2'000'000;
  int64_t pipeline = 64;
  int64_t clients = 50;
};

}  // namespace baton::bench
