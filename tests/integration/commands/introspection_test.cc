#include <algorithm>
#include <map>
#include <set>

#include "integration/differential/comparisons.h"
#include "support/test.h"

namespace baton::test {
namespace {

// The places in a row of COMMAND INFO.
enum Part : uint8_t { kName, kArity, kFlags, kFirst, kLast, kStep, kCategories, kTips, kKeySpecs };
constexpr size_t kSubcommands = 9;

// Commands and subcommands, by name.
std::map<std::string, Response> rows_of(Server& server) {
  std::map<std::string, Response> rows;
  RawClient client(server);
  client.must("HELLO", 3);
  for (const Response& row : client.must("COMMAND").items) {
    rows[row[kName].text] = row;
    for (const Response& subrow : row[kSubcommands].items) rows[subrow[kName].text] = subrow;
  }
  return rows;
}

// Less Redis's notes, and a flag for a way of loading that Baton does not have.
Response comparable(const Response& row, Part part) {
  Response value = without_field(row[part], "notes");
  std::erase_if(value.items, [](const Response& item) { return item == "no_async_loading"; });
  return value;
}

TEST_CASE("COMMAND: every row says what Redis's does") {
  const std::set<std::pair<std::string, Part>> intended = {
      // As in Redis 7.2.
      {"command|getkeys", kArity},
      {"command|getkeysandflags", kArity},
      {"zrank", kArity},
      {"zrevrank", kArity},
      // One server puts the flags on the command, and the other on its subcommands.
      {"cluster", kFlags},
      {"debug", kFlags},
      {"debug", kCategories},
      {"module", kFlags},
      {"module", kCategories},
      // The flag `asking` means something only in a cluster.
      {"restore-asking", kFlags},
      // A replica whose link is down must still hear that it is to take over.
      {"psync", kFlags},
      // Scripts may run on such a replica, so it must be possible to stop them there.
      {"script|kill", kFlags},
      {"function|kill", kFlags},
  };
  Server baton;
  Server redis(kRedis);
  const auto theirs = rows_of(redis);
  size_t compared = 0;
  for (const auto& [name, row] : rows_of(baton)) {
    if (!theirs.contains(name)) continue;
    ++compared;
    for (const Part part : {kArity, kFlags, kFirst, kLast, kStep, kCategories, kKeySpecs}) {
      const Response ours = comparable(row, part);
      const Response expected = comparable(theirs.at(name), part);
      CHECK_MESSAGE(
          (ours == expected) != intended.contains({name, part}),
          fmt::format("{}\n  Baton: {}\n  Redis: {}", name, describe(ours), describe(expected)));
    }
  }
  CHECK(compared > 80);
}

TEST_CASE("COMMAND: keys and errors are those that Redis finds") {
  Server baton;
  Server redis(kRedis);
  for (const Words& request : std::vector<Words>{
           {"GET", "a"},
           {"MSET", "a", "1", "b", "2"},
           {"COPY", "a", "b", "REPLACE"},
           {"SET", "a", "1"},
           {"SET", "a", "1", "GET"},
           {"OBJECT", "ENCODING", "a"},
           {"XREAD", "COUNT", "1", "STREAMS", "a", "b", "0", "0"},
           {"XREADGROUP", "GROUP", "streams", "streams", "STREAMS", "a", ">"},
           {"XREAD", "COUNT", "1", "a"},
           {"GET", "a", "b"},
           {"SELECT", "1"},
           {"OBJECT", "a"},
           {"nothing", "a"},
       }) {
    CAPTURE(to_resp(request));
    for (const char* form : {"GETKEYS", "GETKEYSANDFLAGS"}) {
      CHECK(baton("COMMAND", form, request) == redis("COMMAND", form, request));
    }
  }
  CHECK(baton("COMMAND", "GETKEYS", "XREADGROUP", "COUNT", 1, "GROUP", "g", "streams", "STREAMS",
              "a", ">") == list("a"));
}

TEST_CASE("COMMAND: names are counted, listed and filtered") {
  Server server;
  CHECK(server("COMMAND", "COUNT") == server("COMMAND").size());
  CHECK(server("COMMAND", "LIST").size() == rows_of(server).size());
  CHECK(server("COMMAND", "LIST", "FILTERBY", "PATTERN", "X*RANGE") ==
        unordered("xrange", "xrevrange"));
  CHECK(server("COMMAND", "LIST", "FILTERBY", "MODULE", "any") == list());
  CHECK(server("COMMAND", "LIST", "FILTERBY", "ACLCAT", "nothing") == list());
  CHECK(server("COMMAND", "LIST", "FILTERBY", "COLOUR", "red") == error("ERR syntax"));
  CHECK(server("COMMAND", "LIST", "FILTERBY") == error("ERR syntax"));
  const Words streams = words("COMMAND", "LIST", "FILTERBY", "ACLCAT", "Stream");
  Words expected = words(Server(kRedis)(streams).texts(), "xackdel", "xdelex");
  std::ranges::sort(expected);
  CHECK(sorted(server(streams)).texts() == expected);

  const Response rows = server("COMMAND", "INFO", "nothing", "XINFO|groups");
  CHECK(rows[0] == nil());
  CHECK(rows[1][kName] == "xinfo|groups");
  CHECK(server("COMMAND", "DOCS", "nothing") == list());
}

TEST_CASE("COMMAND: redis-cli builds its help from the docs") {
  Server server;
  const std::string xadd = server.cli("help", "xadd");
  CHECK(contains(xadd,
                 "key [NOMKSTREAM] [MAXLEN|MINID [=|~] threshold [LIMIT count]] *|id field value "
                 "[field value ...]"));
  CHECK(contains(xadd, "Appends an entry"));
  CHECK_FALSE(contains(xadd, "(null)"));
  CHECK(contains(server.cli("help", "@stream"), "XGROUP CREATE"));
}

}  // namespace
}  // namespace baton::test
