#include <sys/resource.h>
#include <sys/stat.h>

#include "integration/group/ledger.h"

namespace baton::test {

TEST_CASE("group: the count limit and the switch stop automatic failover") {
  Group group(each_store(), 3, {"group-max-failovers 1"});
  Ledger ledger;
  ledger.write(group[0]);
  group[0].kill();
  Server& second = group.primary();
  group[0].start();
  group.wait_eligible(2);
  group.wait_stable();
  second.kill();
  wait_blocked(group[0], "group-max-failovers");

  group[0].must("GROUP", "SET", "group-auto-failover", "no");
  group[0].must("GROUP", "RESET-COUNT");
  wait_blocked(group[0], "group-auto-failover");
  CHECK(group[0].config("group-auto-failover") == "no");
  group[0].must("GROUP", "SET", "group-auto-failover", "yes");
  ledger.check(group.primary());
}

TEST_CASE("group: a primary whose disk is full hands off, and loses nothing") {
  Group group(each_store(), 3, {"group-disk-failure-period 500", "save 1 1", "rdbcompression no"});
  Ledger ledger;
  ledger.write(group[0]);
  // Room for its log and the record, and not for its data.
  const rlimit room{.rlim_cur = 256 << 10, .rlim_max = 256 << 10};
  REQUIRE(prlimit(group[0].pid(), RLIMIT_FSIZE, &room, nullptr) == 0);
  group[0].must("SET", "big", std::string(1 << 20, 'x'));
  EVENTUALLY(group[0].info("last_failover_result") == "ok");
  ledger.check(group.primary());
  CHECK(group.primary()("STRLEN", "big") == 1 << 20);
  group[0].kill();
}

TEST_CASE("group: a whole zone can fail") {
  Group group(each_store(), 0);
  for (const char* zone : {"east", "east", "west", "west"})
    group.add({std::string("group-zone ") + zone});
  const auto eligible = [&] {
    std::string flags;
    for (const Response& member : group[0]("GROUP", "STATUS").field("members").items)
      flags += member.field("eligible").text;
    return flags;
  };
  EVENTUALLY(eligible() == "0011");
  group.wait_stable();
  Ledger ledger;
  ledger.write_through(group[0], [&] {
    group[0].kill();
    group[1].kill();
  });
  ledger.check(group.primary());
}

TEST_CASE("group: two data nodes under `preferred` go on alone, and together again") {
  Group group(each_store(), 2, {"group-durability preferred"});
  const auto acks = [&] { return group.primary()("GROUP", "STATUS").field("sync-replicas"); };
  Ledger ledger;
  EVENTUALLY(acks() == 1);
  for (const size_t victim : {1U, 0U}) {
    ledger.write(group[0]);
    group[victim].kill();
    ledger.check(group.primary());
    CHECK(acks() == 0);
    group[victim].start();
    EVENTUALLY(acks() == 1);
    group.wait_stable();
  }
}

TEST_CASE("group: under `required` a write with no replica is refused, or its client closed") {
  Group group(StoreKind::kFile, 2);
  Client writer(group[0]);
  Client reader(group[0]);
  group[1].freeze();
  writer.send("SET", "k", "unsure");
  EVENTUALLY(group[0].info("rdb_changes_since_last_save") == "1");
  reader.send("GET", "k");
  CHECK(writer.closed());
  CHECK(reader.closed());

  CHECK(group[0].info("role") == "slave");
  CHECK(group[0]("SET", "k", "refused") == error("NOREPLICAS"));
  CHECK(group[0]("GET", "k") == error("MASTERDOWN"));
  group[0].must("READONLY");
  CHECK(group[0]("GET", "k") == "unsure");
  group[1].thaw();
  EVENTUALLY(group[0]("SET", "k", "sure") == "OK");
  CHECK(group[0].info("group_epoch") == "1");
}

TEST_CASE("group: a script shorter than the timeout causes no failover and no error") {
  Group group(StoreKind::kFile, 3, {"group-failover-timeout 3000"});
  Client client(group[0]);
  client.queue("EVAL",
               "local function now() local t = redis.call('TIME') return t[1] + t[2] / 1e6 end "
               "local stop = now() + 2.75 while now() < stop do end return redis.call('INCR', 'n')",
               0);
  client.queue("INCR", "n");
  CHECK(client.receive() == 1);
  CHECK(client.receive() == 2);
  CHECK(group[1].info("group_epoch") == "1");
}

TEST_CASE("group: impossible settings and removals are refused with the reason") {
  Group group(StoreKind::kFile, 3);
  Server& member = group[1];
  CHECK(member("GROUP", "SET", "group-failover-timeout", 199) == containing("between 200"));
  CHECK(member("GROUP", "SET", "group-sync-replicas", 3) == containing("needs 4 members"));
  CHECK(member("GROUP", "SET", "group-durability", "maybe") == containing("required, preferred"));
  CHECK(member("GROUP", "SET", "maxclients", 1) == containing("not a setting of the whole group"));
  CHECK(member("CONFIG", "SET", "group-sync-replicas", 0) == containing("use GROUP SET"));
  CHECK(member("CONFIG", "SET", "group-event-command", "/bin/true") == containing("immutable"));
  CHECK(member("GROUP", "REMOVE", group[0].info("group_member_id")) ==
        containing("is the primary"));
  CHECK(member("GROUP", "PEER", "{}") == containing("missing or malformed"));

  CHECK(member("GROUP", "REMOVE", group[2].info("group_member_id")) == "OK");
  wait_blocked(group[2], "removed");
  group.wait_eligible(1);
  CHECK(member("GROUP", "REMOVE", member.info("group_member_id")) == containing("needs 2 members"));

  Server alone;
  CHECK(alone("GROUP", "STATUS") == containing("not in a group"));
  CHECK(alone("CONFIG", "SET", "group-name", "two words") == containing("no spaces"));
  CHECK(alone("CONFIG", "SET", "group-name", "g", "group-store", "etcd:ftp://x") ==
        containing("http"));
  CHECK(alone.info("group_enabled") == "0");
}

TEST_CASE("group: the event command gets each event as arguments") {
  const TempDir dir;
  write_file(dir / "note", "#!/bin/sh\nprintf '%s|' \"$@\" >>\"$0.out\"; echo >>\"$0.out\"\n");
  REQUIRE(chmod((dir / "note").c_str(), 0700) == 0);
  Group group(StoreKind::kFile, 0);
  Server& first = group.add({"group-event-command " + (dir / "note")});
  const Server& second = group.add();
  EVENTUALLY((file_exists(dir / "note.out") && contains(read_file(dir / "note.out"), "eligible")));
  const std::string id = first.info("group_member_id");
  CHECK(read_file(dir / "note.out")
            .starts_with(fmt::format("orders|founded|1|{}|127.0.0.1:{}|\n", id, first.port())));
  EVENTUALLY(contains(read_file(dir / "note.out"),
                      fmt::format("|writes wait for 1 of [127.0.0.1:{}]|", second.port())));
}

TEST_CASE("group: only a user who may replicate can speak for a member") {
  Group group(StoreKind::kFile, 3,
              {"user default on >admin ~* &* +@all", "requirepass admin", "masteruser member",
               "masterauth secret", "user member on >secret +ping +replconf +psync +group|peer",
               "user app on >secret ~* +@all -@admin", "user meddler on >secret +@all -psync"});
  for (const char* user : {"app", "meddler"}) {
    Client client(group[0]);
    client.must("AUTH", user, "secret");
    CHECK(client("GROUP", "PEER", "{}") == error("NOPERM"));
    CHECK(client("PSYNC", "?", -1) == error("NOPERM"));
  }
  Ledger ledger;
  ledger.write(group[0]);
  group[0].kill();
  ledger.check(group.primary());
}

TEST_CASE("group: members follow one whose port is changed while it runs") {
  Group group(StoreKind::kFile, 3);
  Client admin(group[0]);
  CHECK(admin("CONFIG", "SET", "port", 0) == containing("needs a TCP port"));
  const Port other;
  for (const int port : {other.number(), group[0].port()}) {
    admin.must("CONFIG", "SET", "port", port);
    for (Server* replica : {&group[1], &group[2]}) {
      EVENTUALLY(replica->info_number("master_port") == port);
      EVENTUALLY(replica->info("master_link_status") == "up");
    }
    EVENTUALLY(Client(port)("SET", "k", port) == "OK");
  }
  CHECK(admin.info("group_epoch") == "1");
}

TEST_CASE("group: a refusal to take reports is logged once") {
  Group group(StoreKind::kFile, 2,
              {"user peer on >secret +@all", "masteruser peer", "masterauth secret"});
  group[0].must("ACL", "SETUSER", "peer", "-group|peer");
  EVENTUALLY(group[0].info_number("acl_access_denied_cmd") > 10);
  const std::string log = group[1].log();
  CHECK(contains(log, "NOPERM"));
  CHECK(log.find("NOPERM") == log.rfind("NOPERM"));
}

TEST_CASE("group: a replica whose port is changed can take over") {
  Group group(StoreKind::kFile, 2);
  const Port other;
  Client admin(group[1]);
  admin.must("CONFIG", "SET", "port", other.number());
  EVENTUALLY(group[0]("FAILOVER", "TO", "127.0.0.1", other.number()) == "OK");
  EVENTUALLY(group[0].info("last_failover_result") == "ok");
  CHECK(admin("SET", "k", 1) == "OK");
}

}  // namespace baton::test
