#include "base/text.h"
#include "integration/ctl/driven_group.h"

namespace baton::test {
namespace {

std::string another_server(const DrivenGroup& group) {
  return group.script("new-server",
                      fmt::format("exec {} \"$@\" --tcp-backlog 77", quote(path_of(kBaton))));
}

TEST_CASE("a rolling upgrade under load takes exactly one handoff") {
  DrivenGroup group;
  group.drive();
  group.wait_until_matched(3);
  Writer writer(group.ports.all());
  writer.wait_for_writes();

  group.keys["server"] = another_server(group);
  group.config["maxclients"] = "500";
  group.apply(3);
  for (int slot = 0; slot < 3; ++slot) {
    CHECK(group.member(slot).config("tcp-backlog") == "77");
    CHECK(group.member(slot).config("maxclients") == "500");
  }
  CHECK(group.events("handoff") == 1);
  CHECK(group.member(0).info("group_epoch") == "2");
  CHECK(group.log().find("Upgrading orders-3") < group.log().find("Handing over"));
  CHECK(group.writes_lost(writer) == 0);
}

TEST_CASE("a bad upgrade halts with the group still serving") {
  DrivenGroup group;
  group.drive();
  group.wait_until_matched(3);
  Writer writer(group.ports.all());
  const int primary = group.pid_of(0);
  const int replica = group.pid_of(2);

  group.keys["server"] = group.script("bad-server", "echo 'illegal instruction'; exit 1");
  group.save();
  group.wait_for_log("The upgrade is halted: orders-2");
  CHECK(contains(group.log(), "illegal instruction"));
  writer.wait_for_writes();

  group.kill_loop();
  CHECK_SAYS(batonctl("run", group.spec(), "--until-ready"), 1, "halted");
  group.drive();
  group.mark();
  group.wait_for_log("halted");
  group.keys.erase("server");
  group.apply(3);
  CHECK(group.pid_of(0) == primary);
  CHECK(group.pid_of(2) == replica);
  CHECK(group.writes_lost(writer) == 0);
}

TEST_CASE("--force upgrades past a member that does not come back") {
  DrivenGroup group;
  group.drive({"--force"});
  group.wait_until_matched(3);
  group.member(0).must("SET", "k", 1);
  group.keys["server"] = group.script(
      "picky-server",
      fmt::format("case $1 in */orders-2/*) exit 1; esac; exec {} \"$@\"", quote(path_of(kBaton))));
  group.save();
  group.wait_for_log("Upgrading orders-1");
  EVENTUALLY(group.member(2)("GET", "k") == "1");
}

TEST_CASE("a loop that is killed at every step carries on") {
  DrivenGroup group;
  int lives = 0;
  const auto stumble_to = [&](int members) {
    const std::string done = fmt::format("matches the spec: {} members", members);
    for (const Micros deadline = monotonic_now() + (4 * kPatience); monotonic_now() < deadline;) {
      group.mark();
      group.drive();
      // A step is announced before it is taken, so the kill falls within or just after it.
      const int lines = 3 + (++lives % 2);
      wait_for("a step", [&] {
        return occurrences(group.log(), "\n") >= lines || contains(group.log(), done);
      });
      group.kill_loop();
      if (contains(group.log(), done)) return;
    }
    FAIL("the group never matched");
  };
  stumble_to(3);
  Writer writer(group.ports.all());
  writer.wait_for_writes();
  group.config["maxclients"] = "500";
  stumble_to(3);
  CHECK(group.member(0).info("group_epoch") == "2");
  group.keys["members"] = "2";
  stumble_to(2);

  CHECK(group.processes().size() == 2);
  for (const int slot : {0, 1}) CHECK(group.member(slot).config("maxclients") == "500");
  CHECK(group.writes_lost(writer) == 0);
}

}  // namespace
}  // namespace baton::test
