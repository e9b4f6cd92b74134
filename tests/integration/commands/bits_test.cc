// What the random comparison with redis-server leaves out of bitmaps, HyperLogLog and LCS.

#include "support/test.h"

namespace baton::test {
namespace {

TEST_CASE("BITOP has the operations that came after Redis 7.0") {
  Server s;
  s.must("MSET", "x", "\xF0\xFF", "y", "\xCC", "z", "\xAA");
  const auto result = [&](const char* operation) {
    CHECK(s("BITOP", operation, "out", "x", "y", "z", "missing") == 2);
    return s("GET", "out").text;
  };
  CHECK(result("DIFF") == "\x10\xFF");
  CHECK(result("DIFF1") == std::string("\x0E\0", 2));
  CHECK(result("ANDOR") == std::string("\xE0\0", 2));
  CHECK(result("ONE") == "\x16\xFF");
  CHECK(s("BITOP", "diff", "out", "x") == error("ERR BITOP DIFF must be called with at least two"));
}

TEST_CASE("a BITFIELD whose writes all fail still grows the string, on replicas too") {
  Server primary;
  Server replica(kRedis);
  replicate(replica, primary);
  CHECK(primary("BITFIELD", "k", "OVERFLOW", "FAIL", "SET", "u2", 20, 9) == list(nil()));
  wait_in_sync(replica, primary);
  CHECK(primary("STRLEN", "k") == 3);
  CHECK(replica("STRLEN", "k") == 3);
}

TEST_CASE("sketches have Redis's bytes and counts at every size") {
  Server ours;
  Server theirs(kRedis);
  int next = 0;
  for (int batch = 1; batch < 40'000; batch += 1 + (batch / 3)) {
    Words elements;
    for (int i = 0; i < batch; ++i) elements.push_back(fmt::format("element {}", next++));
    for (const Words& command : {words("PFADD", "k", elements), words("PFMERGE", "merged", "k"),
                                 words("PFCOUNT", "k"), words("MGET", "k", "merged")}) {
      REQUIRE(ours(command) == theirs(command));
    }
  }
  CHECK(ours("PFSELFTEST") == "OK");
}

TEST_CASE("only a primary writes PFCOUNT's cache") {
  Server primary;
  Server replica;
  replicate(replica, primary);
  primary.must("PFADD", "k", "a", "b");
  wait_in_sync(replica, primary);
  const Response stale = primary("GET", "k");
  CHECK(replica("PFCOUNT", "k") == 2);
  CHECK(replica("GET", "k") == stale);
  CHECK(primary("PFCOUNT", "k") == 2);
  wait_in_sync(replica, primary);
  CHECK(primary("GET", "k") != stale);
  CHECK(replica("GET", "k") == primary("GET", "k"));
}

TEST_CASE("a damaged sketch is an error, and stays as it was") {
  Server s;
  s.must("PFADD", "k");
  // This leaves half of the registers, and "b" belongs in the other half.
  s.must("SETRANGE", "k", 16, "\x5F\xFF");
  const Response before = s("GET", "k");
  for (const Words& command : {words("PFADD", "k", "d", "b"), words("PFCOUNT", "k"),
                               words("PFCOUNT", "k", "k"), words("PFMERGE", "out", "k"),
                               words("PFDEBUG", "GETREG", "k"), words("PFDEBUG", "DECODE", "k")}) {
    CHECK(s(command) == error("INVALIDOBJ"));
  }
  CHECK(s("GET", "k") == before);
  CHECK(s("EXISTS", "out") == 0);
}

TEST_CASE("LCS refuses a table that is too large") {
  Server s({"proto-max-bulk-len 1mb"});
  s.must("MSET", "a", std::string(511, 'x'), "b", std::string(512, 'x'));
  CHECK(s("LCS", "a", "a", "LEN") == 511);
  CHECK(s("LCS", "a", "b", "LEN") == error("ERR Insufficient memory"));
}

}  // namespace
}  // namespace baton::test
