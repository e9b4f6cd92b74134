#include <csignal>
#include <filesystem>

#include "base/text.h"
#include "integration/ctl/driven_group.h"

namespace baton::test {
namespace {

size_t listed_members(const DrivenGroup& group) {
  return group.member(group.primary()).must("GROUP", "STATUS").field("members").size();
}

TEST_CASE("scaling from 3 to 5 to 2 under load, with the primary among those removed") {
  DrivenGroup group;
  group.config.erase("save");
  group.drive();
  group.wait_until_matched(3);
  Writer writer(group.ports.all());
  writer.wait_for_writes();
  const std::string third = group.member(2).info("group_member_id");

  group.keys["members"] = "5";
  group.apply(5);
  CHECK(listed_members(group) == 5);
  CHECK_SAYS(batonctl("-p", group.ports[0], "switchover", "--to", address_of(group.ports[3])), 0,
             "took over");
  writer.wait_for_writes();

  group.keys["members"] = "2";
  group.apply(2);
  CHECK(listed_members(group) == 2);
  CHECK(group.processes().size() == 2);
  CHECK(group.primary() < 2);
  CHECK(group.member(0).info("group_epoch") == "3");
  for (const std::string name : {"orders-3", "orders-4", "orders-5"}) {
    CHECK(file_exists(group.dir / ("data/removed/" + name + "/dump.rdb")));
    CHECK_FALSE(file_exists(group.dir / ("data/" + name)));
  }

  group.keys["members"] = "3";
  group.apply(3);
  CHECK(group.member(2).config("dir").ends_with("/orders-6"));
  CHECK(group.member(2).info("group_member_id") != third);
  CHECK(group.writes_lost(writer) == 0);
}

TEST_CASE("members that stay down are replaced up to the limit, until they recover") {
  DrivenGroup group;
  group.keys["max-replacements"] = "1";
  group.drive();
  group.wait_until_matched(3);
  const std::vector<int> frozen = {group.pid_of(1), group.pid_of(2)};
  Writer writer({group.ports[0]});
  group.keys["replace-after-ms"] = "500";
  group.save();

  ::kill(frozen[0], SIGSTOP);
  group.wait_for_log("Replacing orders-2");
  EVENTUALLY(listed_members(group) == 4);
  EVENTUALLY(group.member(0).must("GROUP", "STATUS").field("members")[3].field("eligible") == 1);
  ::kill(frozen[1], SIGSTOP);
  // The group gives it up long after the loop would have replaced it.
  EVENTUALLY(group.member(0).info("group_eligible_replicas") == "1");
  writer.wait_for_writes();
  CHECK(occurrences(group.log(), "Replacing") == 1);
  CHECK(group.processes().size() == 4);

  group.mark();
  for (const int pid : frozen) ::kill(pid, SIGCONT);
  group.wait_until_matched(3);
  CHECK(contains(group.log(), "Removing orders-4"));
  CHECK(listed_members(group) == 3);
  CHECK(group.pid_of(1) == frozen[0]);
  CHECK(group.writes_lost(writer) == 0);
}

TEST_CASE("a group shrinks to one member, which keeps its data through an upgrade") {
  DrivenGroup group;
  group.keys["members"] = "2";
  group.drive();
  group.wait_until_matched(2);
  group.member(0).must("SET", "k", 1);
  group.keys["members"] = "1";
  group.config["group-sync-replicas"] = "0";
  group.config["group-failover-timeout"] = "1000";
  group.apply(1);
  CHECK(group.member(0)("INCR", "k") == 2);
  group.keys["release"] = quote("2");
  group.apply(1);
  CHECK(contains(group.log(), "Upgrading orders-1"));
  CHECK(group.member(0)("INCR", "k") == 3);
}

TEST_CASE("the command driver starts, upgrades and removes members") {
  DrivenGroup group;
  const std::string start = group.script("start", R"sh(
mkdir -p "$1" && cat > "$2" && echo "$4" >> started
flock -nF "$1/lock" sh -c 'echo $$ > "$1/pid"; exec "$3" "$2"' sh "$@" >> "$1/baton.log" 2>&1 &)sh");
  const std::string stop = group.script("stop", R"sh(
flock -n "$1/lock" true || kill "$(cat "$1/pid")"
flock "$1/lock" true)sh");
  group.keys["server"] = quote(path_of(kBaton));
  group.more = fmt::format(R"toml([driver]
hosts = ["127.0.0.1"]
start = [{}, "{{dir}}", "{{config}}", "{{server}}", "{{name}} at {{host}}:{{port}}; $(no shell)"]
stop = [{}, "{{dir}}"]
)toml",
                           start, stop);
  group.drive();
  group.wait_until_matched(3);
  CHECK(contains(read_file(group.dir / "started"),
                 fmt::format("orders-2 at {}; $(no shell)\n", address_of(group.ports[1]))));
  Writer writer(group.ports.all());
  writer.wait_for_writes();

  group.mark();
  ::kill(group.pid_of(2), SIGKILL);
  group.wait_for_log("Starting orders-3");
  group.config["maxclients"] = "500";
  group.apply(3);
  CHECK(group.member(0).config("maxclients") == "500");
  CHECK(group.events("handoff") == 1);

  group.keys["members"] = "2";
  group.apply(2);
  CHECK(group.processes().size() == 2);
  CHECK(file_exists(group.dir / "data/orders-3/group-member.json"));
  CHECK(group.writes_lost(writer) == 0);
}

}  // namespace
}  // namespace baton::test
