#include <algorithm>
#include <array>

#include "base/text.h"
#include "support/dice.h"
#include "support/test.h"

namespace baton::test {
namespace {

Words words_of(std::string_view line) { return split_words(line).value(); }

// clang-format off
const Words kUserRules = words_of(
    "on OFF nopass resetpass >a >b <a > reset clearselectors skip-sanitize-payload sanitize-payload '' "
    "#ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb "
    "!ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb");
const Words kSelectorRules = words_of(
    "~* allkeys resetkeys resetkeys ~a* ~b ~? %R~a* %W~a* %r~b %W~c* %RW~c %wr~[ab]1 %R~* "
    "&* allchannels resetchannels resetchannels &a* &b &? "
    "+@all -@all allcommands nocommands +@read -@read +@write -@WRITE +@string -@fast +@slow "
    "-@dangerous +@admin +@pubsub +@connection -@connection +@keyspace +@list +@sortedset "
    "+@stream -@blocking +@transaction +@geo +get -GET +set -set +del +publish -ping +sort "
    "+config -config +config|get -config|set +client|id -client +object|encoding "
    "+select -select +select|0 +select|1 +get|a1");
const Words kBadRules = words_of(
    "nonsense +nonsense -@nonsense +@ + #abc !abc <c % %X~a %RR~a %~a '~a b' '&a b' -select|0 "
    "+select| +config|nonsense +config|get|x +nonsense|x +|x ) (on)");
// K stands for a key or a channel.
const Words kRequests = {
    "GET K", "SET K v", "SET K v GET", "APPEND K v", "STRLEN K", "MSET K v K v", "MGET K K",
    "INCR K", "GETDEL K", "GETEX K", "DEL K K", "EXISTS K", "TYPE K", "EXPIRE K 1", "TTL K",
    "RENAME K K", "COPY K K", "DUMP K", "RESTORE K 0 v", "OBJECT ENCODING K", "KEYS *", "FLUSHDB",
    "LPUSH K v", "LPOP K", "LLEN K", "LMOVE K K LEFT LEFT", "BLPOP K K 0", "LMPOP 2 K K LEFT",
    "SORT K", "SORT K STORE K", "SADD K v", "SMOVE K K v", "SINTERSTORE K K K", "HSET K f v",
    "HGET K f", "ZADD K 1 v", "ZUNIONSTORE K 2 K K", "ZUNION 9 K", "ZRANGESTORE K K 0 1",
    "BITOP AND K K K", "BITFIELD K GET u8 0", "BITFIELD K SET u8 0 1", "PFADD K v", "PFMERGE K K",
    "GEORADIUS K 0 0 1 m STORE K", "XADD K * f v", "XREAD STREAMS K K 0 0", "XINFO STREAM K",
    "XREADGROUP GROUP g c STREAMS K >", "MIGRATE h 1 '' 0 0 KEYS K K", "WATCH K", "MULTI",
    "PUBLISH K v", "SPUBLISH K v", "SUBSCRIBE K K", "SSUBSCRIBE K", "PSUBSCRIBE K", "UNSUBSCRIBE K",
    "PING", "SELECT 0", "SELECT 1", "AUTH x", "CONFIG GET x", "CONFIG SET x y", "CLIENT ID",
    "CLIENT LIST", "ACL WHOAMI", "INFO", "GET", "CONFIG", "CONFIG nonsense", "NONSENSE"};
const Words kNames = words_of("a a1 b b1 c c1 a* other");
// clang-format on

Words random_rules(Dice& dice) {
  Words rules;
  for (int64_t count = dice.between(1, 6); count > 0; --count) {
    if (dice.percent(12)) {
      rules.push_back('(' + dice.pick(kSelectorRules));
      for (int i = 0; i < 3; ++i) rules.push_back(dice.pick(kSelectorRules));
      rules.back() += ')';
    } else {
      rules.push_back(dice.pick(dice.percent(4)    ? kBadRules
                                : dice.percent(15) ? kUserRules
                                                   : kSelectorRules));
    }
  }
  // Only at the end: Redis silently drops an open selector when another one begins.
  if (dice.percent(3)) rules.emplace_back(dice.percent(50) ? "(" : "(+get)x");
  return rules;
}

Words random_request(Dice& dice) {
  Words request = words_of(dice.pick(kRequests));
  for (std::string& word : request) {
    if (word == "K") word = dice.pick(kNames);
  }
  return request;
}

// Redis 7.0 derives the rules about commands anew, in an order that differs from run to run. So
// those are compared by what they allow.
Response without_command_rules(Response user) {
  for (size_t i = 0; i < user.size(); ++i) {
    if (user[i] == "commands") user.items[i + 1] = {};
    user.items[i] = without_command_rules(user[i]);
  }
  return user;
}

// The rules of user "u", from ACL LIST.
Words listed_rules(Server& server) {
  const Words line = words_of(server("ACL", "LIST")[1].text);
  return {line.begin() + 2, line.end()};
}

Words commands_without_subcommands(Server& server) {
  const Words all = server("COMMAND", "LIST").texts();
  Words names = all;
  std::erase_if(names, [&](const auto& name) { return std::ranges::count(all, name + "|help"); });
  return names;
}

}  // namespace

TEST_CASE("random ACL rules mean what they mean to Redis, also when listed and read back") {
  Server baton;
  Server redis(kRedis);
  int allowed = 0;
  int denied = 0;
  for (uint64_t seed = 1; seed <= 150; ++seed) {
    Dice dice(seed);
    Words history;
    CAPTURE(seed);
    CAPTURE(history);
    for (Server* server : {&baton, &redis}) {
      server->must("ACL", "DELUSER", "u", "v");
      server->must("ACL", "SETUSER", "u");
    }
    for (int step = 0; step < 5; ++step) {
      const Words rules = random_rules(dice);
      history.push_back(join(rules, " "));
      REQUIRE(baton("ACL", "SETUSER", "u", rules) == redis("ACL", "SETUSER", "u", rules));
      REQUIRE(without_command_rules(baton("ACL", "GETUSER", "u")) ==
              without_command_rules(redis("ACL", "GETUSER", "u")));
    }
    const Words listed = listed_rules(baton);
    for (Server* server : {&baton, &redis}) server->must("ACL", "SETUSER", "v", listed);
    for (int i = 0; i < 60; ++i) {
      const Words request = random_request(dice);
      CAPTURE(request);
      const Response verdict = redis("ACL", "DRYRUN", "u", request);
      REQUIRE(baton("ACL", "DRYRUN", "u", request) == verdict);
      REQUIRE(baton("ACL", "DRYRUN", "v", request) == verdict);
      REQUIRE(redis("ACL", "DRYRUN", "v", request) == verdict);
      ++(verdict == "OK" ? allowed : denied);
    }
  }
  CHECK(allowed > 1000);
  CHECK(denied > 1000);
}

TEST_CASE("each command that Redis has too is in the same ACL categories") {
  Server baton;
  Server redis(kRedis);
  const auto shared_members = [](Server& server, Server& other, const std::string& category) {
    const Words known = commands_without_subcommands(other);
    const Words own = commands_without_subcommands(server);
    Words names = server("ACL", "CAT", category).texts();
    std::erase_if(names, [&](const auto& name) {
      return std::ranges::count(known, name) == 0 || std::ranges::count(own, name) == 0;
    });
    std::ranges::sort(names);
    return join(names, " ");
  };
  REQUIRE(baton("ACL", "CAT") == redis("ACL", "CAT"));
  for (const std::string& category : redis("ACL", "CAT").texts()) {
    CAPTURE(category);
    CHECK(shared_members(baton, redis, category) == shared_members(redis, baton, category));
  }
  // DEBUG has subcommands only here.
  baton.must("ACL", "SETUSER", "u", "+@all", "-@admin");
  CHECK(baton("ACL", "DRYRUN", "u", "DEBUG", "SLEEP", 0) == containing("no permissions"));
}

}  // namespace baton::test
