#include <algorithm>
#include <set>

#include "support/test.h"

// What the differential test cannot see.
namespace baton::test {
namespace {

Words numbered(std::string_view prefix, int count) {
  Words members;
  for (int i = 0; i < count; ++i) members.push_back(fmt::format("{}{}", prefix, i));
  return members;
}

std::set<std::string> distinct(const Words& texts) { return {texts.begin(), texts.end()}; }

TEST_CASE("a small set of strings is a listpack") {
  Server server({"set-max-listpack-entries 3"});
  server.must("SADD", "s", 1, 2);
  CHECK(server("OBJECT", "ENCODING", "s") == "intset");
  server.must("SADD", "s", "a");
  CHECK(server("OBJECT", "ENCODING", "s") == "listpack");
  server.must("SADD", "s", "b");
  CHECK(server("OBJECT", "ENCODING", "s") == "hashtable");
  server.must("SADD", "t", 1, 2, "c");
  server.must("SINTERSTORE", "common", "s", "t");
  CHECK(server("OBJECT", "ENCODING", "common") == "intset");
}

TEST_CASE("SRANDMEMBER gives members, which repeat only for a negative count") {
  Server server;
  const Words members = numbered("m", 200);
  server.must("SADD", "s", members);
  for (const int count : {5, 150, 200, 300, -1000}) {
    const Words drawn = server("SRANDMEMBER", "s", count).texts();
    CHECK(std::ranges::includes(distinct(members), distinct(drawn)));
    CHECK(std::ssize(drawn) == (count < 0 ? -count : std::min(count, 200)));
    CHECK((distinct(drawn).size() == drawn.size()) == (count > 0));
  }
}

TEST_CASE("SRANDMEMBER refuses to build a vast reply") {
  Server server({"proto-max-bulk-len 1mb"});
  server.must("SADD", "s", std::string(1000, 'x'));
  CHECK(server("SRANDMEMBER", "s", -INT64_MAX) == error("ERR value is out of range"));
  CHECK(server("SRANDMEMBER", "s", -2000) == containing("proto-max-bulk-len"));
  CHECK(server("SRANDMEMBER", "s", -1000).size() == 1000);
}

TEST_CASE("a replica loses the members that SPOP chose") {
  Server primary;
  Server replica(kRedis);
  replicate(replica, primary);
  std::set<std::string> left = distinct(numbered("m", 5000));
  primary.must("SADD", "s", numbered("m", 5000));
  CHECK(left.erase(primary("SPOP", "s").text) == 1);
  for (const int count : {10, 3000}) {
    for (const auto& member : primary("SPOP", "s", count).texts()) CHECK(left.erase(member) == 1);
  }
  CHECK(left.size() == 1989);
  wait_in_sync(replica, primary);
  CHECK(distinct(primary("SMEMBERS", "s").texts()) == left);
  CHECK(distinct(replica("SMEMBERS", "s").texts()) == left);

  CHECK(distinct(primary("SPOP", "s", 2000).texts()) == left);
  wait_in_sync(replica, primary);
  CHECK(replica("EXISTS", "s") == 0);
}

TEST_CASE("a list that SORT makes from a set has the same order on a replica") {
  Server primary;
  Server replica(kRedis);
  replicate(replica, primary);
  primary.must("SADD", "s", numbered("m", 2000));
  primary.must("RPUSH", "tied", "old");
  CHECK(primary("SORT", "s", "BY", "missing:*", "ALPHA", "STORE", "tied") == 2000);
  CHECK(primary("SORT", "s", "BY", "nosort", "STORE", "unsorted") == 2000);
  wait_in_sync(replica, primary);
  for (const char* key : {"tied", "unsorted"}) {
    CHECK(replica("LRANGE", key, 0, -1) == primary("LRANGE", key, 0, -1));
  }
}

TEST_CASE("SORT names its source and its last destination as keys") {
  Server server(each_program());
  CHECK(server("COMMAND", "GETKEYS", "SORT", "a", "STORE", "b", "LIMIT", 0, 1, "STORE", "c", "GET",
               "store", "ALPHA") == list("a", "c"));
  CHECK(server("COMMAND", "GETKEYS", "SORT_RO", "a", "BY", "w*") == list("a"));
}

}  // namespace
}  // namespace baton::test
