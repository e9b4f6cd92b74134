#pragma once

// All that an integration test needs. Tests go in namespace baton::test:
//
//   TEST_CASE("a replica follows its primary") {
//     Server primary;
//     Server replica(kRedis, {"replica-priority 0"});
//     replicate(replica, primary);
//     CHECK(primary("SET", "k", 1) == "OK");
//     EVENTUALLY(replica("GET", "k") == "1");
//     CHECK(replica("DEL", "k") == error("READONLY"));
//   }

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "support/client.h"
#include "support/failure.h"
#include "support/files.h"
#include "support/process.h"
#include "support/relay.h"
#include "support/replication.h"
#include "support/response.h"
#include "support/server.h"
#include "support/socket.h"
#include "support/wait.h"
#include "support/words.h"

// REQUIRE, for something that is yet to become true.
#define EVENTUALLY(...)                                                                  \
  do {                                                                                   \
    if (!::baton::test::eventually([&] { return (__VA_ARGS__); })) REQUIRE(__VA_ARGS__); \
  } while (false)

template <>
struct doctest::StringMaker<baton::test::Words> {
  static String convert(const baton::test::Words& words) {
    return toString(baton::test::Expected(words));
  }
};

namespace baton::test {

// Makes the test run once for each program. A test that calls it can have no SUBCASE.
inline Program each_program() {
  Program program = kBaton;
  SUBCASE("with Baton") { program = kBaton; }
  SUBCASE("with Redis") { program = kRedis; }
  return program;
}

}  // namespace baton::test
