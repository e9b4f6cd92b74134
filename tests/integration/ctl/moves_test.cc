#include "integration/ctl/batonctl.h"
#include "support/group.h"

namespace baton::test {
namespace {

Finished migrate(const Server& from, const Server& to, const auto&... options) {
  return batonctl("-p", to.port(), "migrate", "--from", address_of(from), options...);
}

void add_every_type(Server& server) {
  server.must("RPUSH", "list", "a", "b");
  server.must("SADD", "set", "a", "b");
  server.must("HSET", "hash", "a", 1, "b", 2);
  server.must("ZADD", "zset", 0.1, "a", 1e30, "b");
  server.must("XADD", "stream", "*", "a", 1);
  server.must("SET", "fleeting", 1, "EX", 3600);
}

bool saved_as_replica_of(const Server& replica, const Server& primary) {
  return contains(read_file(replica.config_file()),
                  fmt::format("replicaof 127.0.0.1 {}", primary.port()));
}

TEST_CASE("migrate moves a busy Redis to Baton, and switchover moves it back") {
  Server redis(kRedis);
  Server baton;
  fill(redis, 20'000);
  add_every_type(redis);
  Writer writer({redis.port(), baton.port()});
  writer.wait_for_writes();

  const Finished moved = migrate(redis, baton);
  CHECK_SAYS(moved, 0, "The data agrees: 20,007 keys on both, of which 1,000 compared.");
  CHECK(contains(moved.output, "Syncing"));
  REQUIRE(baton.info("role") == "master");
  CHECK(redis.info("master_link_status") == "up");
  CHECK(saved_as_replica_of(redis, baton));
  writer.wait_for_writes();

  CHECK_SAYS(batonctl("-p", baton.port(), "switchover", "--to", address_of(redis)), 0,
             "Writes were paused for");
  REQUIRE(redis.info("role") == "master");
  CHECK(saved_as_replica_of(baton, redis));
  CHECK_FALSE(saved_as_replica_of(redis, baton));

  const auto tally = writer.finish(redis);
  CHECK(tally.lost == 0);
  CHECK(tally.stored == tally.acknowledged);
  CHECK(redis("DBSIZE") == 20'007);
  wait_in_sync(baton, redis);
  CHECK(digest(baton) == digest(redis));
}

TEST_CASE("migrate gives each server the other's password") {
  Server redis(kRedis, {"requirepass old"});
  Server baton({"requirepass new"});
  add_every_type(redis);
  const Finished moved = migrate(redis, baton, "-a", "new", "--from-pass", "old");
  CHECK_SAYS(moved, 0, "It takes the password of 127.0.0.1");
  CHECK_SAYS(moved, 0, "6 keys on both, of which 6 compared");
  CHECK(redis.info("master_link_status") == "up");
}

TEST_CASE("a dry run reports every obstacle, and changes nothing") {
  Server redis(kRedis, {"user app on nopass +@all ~*"});
  Server baton({"databases 2"});
  CHECK_SAYS(migrate(redis, baton, "--dry-run"), 0, "has no user \"app\"");
  CHECK(baton.info("role") == "master");

  redis.must("SELECT", 5);
  redis.must("SET", "k", 1);
  baton.must("SET", "mine", 1);
  const Finished blocked = migrate(redis, baton, "--dry-run");
  CHECK_SAYS(blocked, 1, "uses database 5");
  CHECK(contains(blocked.output, "has 1 key, which a migration would overwrite"));
  CHECK_SAYS(migrate(baton, redis, "--dry-run"), 1, "not Baton");
  CHECK_SAYS(migrate(baton, baton), 1, "--from names the server that -h and -p name");
}

TEST_CASE("migrate warns of a memory limit that would change") {
  Server redis(kRedis, {"maxmemory 120000000"});
  Server baton({"maxmemory 210000000"});
  CHECK_SAYS(migrate(redis, baton, "--dry-run"), 0, "maxmemory is \"120000000\" on");
  baton.must("CONFIG", "SET", "maxmemory", 120'000'000);
  CHECK(!contains(migrate(redis, baton, "--dry-run").output, "maxmemory"));
}

TEST_CASE("migrate offers the way back only if the old server can load Baton's snapshots") {
  Server redis(kRedis);
  Server baton;
  const Finished moved = migrate(redis, baton);
  CHECK_SAYS(moved, 0, "is the primary");

  redis.must("REPLICAOF", "NO", "ONE");
  redis.must("SET", "needs a full sync", 1);
  redis.must("REPLICAOF", "127.0.0.1", baton.port());
  const auto has_refused = [&] { return redis.logged("Can't handle RDB format version"); };
  EVENTUALLY((has_refused() || redis.info("master_link_status") == "up"));
  CHECK(contains(moved.output, "no safe way back") == has_refused());
  CHECK(contains(moved.output, "The way back: batonctl") != has_refused());
}

TEST_CASE("migrate never overwrites data") {
  Server redis(kRedis);
  Server baton;
  baton.must("SET", "mine", 1);
  CHECK_SAYS(migrate(redis, baton), 1, "would overwrite");
  CHECK(baton("GET", "mine") == "1");
  baton.must("DEL", "mine");
  baton.must("FUNCTION", "LOAD", "#!lua name=lib\nredis.register_function('f', function() end)");
  CHECK_SAYS(migrate(redis, baton), 1, "has functions");
  CHECK(baton.info("role") == "master");
}

TEST_CASE("migrate does not hand over data that differs") {
  Server redis(kRedis);
  Server baton({"replica-read-only no"});
  add_every_type(redis);
  replicate(baton, redis);
  Words change;
  std::string complaint = "differs between";
  SUBCASE("a field") { change = {"HSET", "hash", "a", "9"}; }
  SUBCASE("a score") { change = {"ZADD", "zset", "0.2", "a"}; }
  SUBCASE("a deadline") { change = {"PERSIST", "fleeting"}; }
  SUBCASE("a key too many") {
    change = {"SET", "extra", "1"};
    complaint = "database 0 has 6 keys on";
  }
  baton.must(change);
  CHECK_SAYS(migrate(redis, baton), 1, complaint);
  CHECK(redis("SET", "k", 1) == "OK");
}

TEST_CASE("switchover re-points the other replicas, and saves every role") {
  const Program program = each_program();
  Server primary(program);
  Server fit(program);
  Server unfit(program, {"replica-priority 0"});
  replicate(fit, primary);
  replicate(unfit, primary);
  CHECK_SAYS(batonctl("-p", unfit.port(), "switchover"), 0, address_of(fit) + " took over");
  CHECK(unfit.info_number("master_port") == fit.port());
  CHECK(saved_as_replica_of(unfit, fit));
  CHECK(saved_as_replica_of(primary, fit));
  CHECK_FALSE(saved_as_replica_of(fit, primary));
}

TEST_CASE("switchover in a group loses nothing, and leaves the files alone") {
  Group group(StoreKind::kFile, 3);
  const std::string config = read_file(group[0].config_file());
  Writer writer({group[0].port(), group[1].port(), group[2].port()});
  writer.wait_for_writes();
  const Words command = words("-p", group[1].port(), "switchover", "--to",
                              fmt::format("localhost:{}", group[2].port()));
  CHECK_SAYS(batonctl(command), 0, address_of(group[2]) + " took over");
  CHECK_SAYS(batonctl(command), 0, "is the primary already");
  CHECK(writer.finish(group[2]).lost == 0);
  CHECK(read_file(group[0].config_file()) == config);
}

TEST_CASE("switchover refuses a target that could not take over") {
  Server primary(kRedis);
  Server stranger;
  const auto switch_to = [&](const Server& target) {
    return batonctl("-p", primary.port(), "-a", "secret", "switchover", "--to", address_of(target));
  };
  CHECK_SAYS(batonctl("-p", primary.port(), "switchover"), 1, "the primary has no replica");
  CHECK_SAYS(switch_to(stranger), 1, "is not a replica of");

  Server guarded({"requirepass secret"});
  replicate(guarded, primary);
  CHECK_SAYS(switch_to(guarded), 1, "has no masterauth");
  CHECK(primary("SET", "k", 1) == "OK");
}

}  // namespace
}  // namespace baton::test
