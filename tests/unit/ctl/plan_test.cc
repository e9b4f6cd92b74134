#include "ctl/loop/plan.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <set>

#include "base/text.h"

namespace baton::ctl {
namespace {

using enum Step::Kind;
using enum Member::Presence;

// A group that obeys the planner at once. Members are named by number, and member 1 is the primary.
struct World {
  explicit World(size_t members) {
    spec.members = members;
    spec.recipe.server = "old";
    run();
  }

  Member& operator[](int number) { return named(std::to_string(number)); }
  Member& named(const std::string& name) {
    const auto found = std::ranges::find(seen.members, name, &Member::name);
    REQUIRE(found != seen.members.end());
    return *found;
  }

  void lose(int number, Member::Presence presence, Micros for_how_long = 0) {
    Member& member = (*this)[number];
    member.presence = presence;
    member.is_healthy = false;
    member.down_for = member.unwell_for = for_how_long;
  }
  void freeze_for_long(int number) { lose(number, kSilent, spec.replace_after); }
  void heal(int number) { heal((*this)[number]); }
  void make_primary(int number) { make_primary((*this)[number]); }

  Step next() {
    seen.has_primary = !is_failing_over && std::ranges::any_of(seen.members, [](const Member& m) {
      return m.is_primary && m.is_healthy;
    });
    return decide(spec, seen, force);
  }

  // Takes steps until there is none to take, and lists them.
  std::string run(size_t most = 100) {
    std::vector<std::string> steps;
    for (bool goes_on = true; goes_on && steps.size() < most;) {
      const Step step = next();
      goes_on = step.kind != kRest && step.kind != kWait && step.kind != kHalt;
      steps.push_back(take(step));
      for (Member& member : seen.members) member.since_start += member.starts == 1 ? kSecond : 0;
    }
    return join(steps, ", ");
  }

  Spec spec;
  Observation seen;
  bool force = false;
  bool is_failing_over = false;
  // Members on these ports, or with this revision, die as they start.
  std::set<int> bad_ports;
  std::string bad_revision;

 private:
  static void heal(Member& member) {
    member.presence = kUp;
    member.is_healthy = member.is_proven = true;
    member.starts = 0;
    member.id = member.name;
    member.down_for = member.unwell_for = 0;
  }

  void make_primary(const Member& member) {
    for (Member& other : seen.members) other.is_primary = &other == &member;
  }

  void add(const Step& step) {
    Member member;
    member.name = std::to_string(++members_ever_);
    member.address = step.address;
    member.stands_in_for = step.subject;
    member.revision = step.subject.empty()
                          ? spec.recipe.revision()
                          : std::ranges::find_if(seen.members, &Member::is_primary)->revision;
    member.is_primary = seen.members.empty();
    seen.members.push_back(member);
  }

  std::string take(const Step& step) {
    switch (step.kind) {
      case kRest: return "rest";
      case kWait: return step.subject.empty() ? "wait" : "wait for " + step.subject;
      case kHalt: return "halt at " + step.subject;
      case kSetPolicy: seen.policy = spec.policy; return "set policy";
      case kAdd:
        add(step);
        return fmt::format("add {}{}", members_ever_,
                           step.subject.empty() ? "" : " for " + step.subject);
      default: return change(step.kind, named(step.subject)) + " " + step.subject;
    }
  }

  std::string change(Step::Kind kind, Member& member) {
    switch (kind) {
      case kStart:
        ++member.starts;
        member.since_start = 0;
        if (member.revision != bad_revision && !bad_ports.contains(member.address.port))
          heal(member);
        return "start";
      case kUpgrade:
        member.revision = spec.recipe.revision();
        member.presence = kDead;
        member.is_healthy = member.is_proven = false;
        member.starts = 0;
        member.unwell_for = 0;
        return "upgrade";
      case kHandOver: make_primary(member); return "hand over to";
      case kRetire: member.is_leaving = true; return "retire";
      case kUnlist:
        member.id.clear();
        member.is_healthy = false;
        return "unlist";
      case kStop: member.presence = kDead; return "stop";
      default:
        seen.members.erase(std::ranges::find(seen.members, member.name, &Member::name));
        return "set aside";
    }
  }

  int members_ever_ = 0;
};

std::string removal_of(int number) {
  return fmt::format("retire {0}, unlist {0}, stop {0}, set aside {0}", number);
}

// Three members, of which the second has been given a server that does not start.
World halted_upgrade() {
  World world(3);
  world.spec.recipe.server = "bad";
  world.bad_revision = world.spec.recipe.revision();
  REQUIRE(world.run() == "upgrade 2, start 2, start 2, halt at 2");
  return world;
}

TEST_CASE("members are added one at a time, each after the last is healthy") {
  World world(1);
  world.spec.members = 4;
  world.bad_ports = {7003};
  CHECK(world.run() == "add 2, start 2, add 3, start 3, start 3, halt at 3");
  world.heal(3);
  CHECK(world.run() == "add 4, start 4, rest");
}

TEST_CASE("a dead member is restarted ever more slowly") {
  World world(3);
  world.lose(2, kDead);
  CHECK(world.next().kind == kStart);
  for (const auto& [starts, seconds] : {std::pair(1, 1), {2, 2}, {4, 8}, {6, 30}, {1000, 30}}) {
    world[2].starts = starts;
    world[2].since_start = (seconds * kSecond) - 1;
    CHECK(world.next().kind == kWait);
    ++world[2].since_start;
    CHECK(world.next().kind == kStart);
  }
}

TEST_CASE("nothing is started over a process that is silent, or a stranger's") {
  World world(3);
  world.lose(2, kSilent);
  world.lose(3, kDisplaced);
  CHECK(world.run() == "wait for 2");
}

TEST_CASE("an upgrade does the replicas, one handoff, and then the old primary") {
  World world(3);
  world.make_primary(2);
  world.spec.recipe.config = "maxmemory 1gb\n";
  CHECK(world.run() ==
        "upgrade 1, start 1, upgrade 3, start 3, hand over to 1, upgrade 2, start 2, rest");
}

TEST_CASE("an upgrade takes no member down while another is not healthy") {
  World world(3);
  world.spec.recipe.server = "new";
  CHECK(world.run(2) == "upgrade 2, start 2");
  world.lose(2, kUp);
  CHECK(world.run() == "wait for 2");
  world.heal(2);
  world.is_failing_over = true;
  CHECK(world.run() == "wait");
  world.is_failing_over = false;
  CHECK(world.run(1) == "upgrade 3");
}

TEST_CASE("a lone member is upgraded in place") {
  World world(1);
  world.spec.recipe.release = "2";
  CHECK(world.run() == "upgrade 1, start 1, rest");
}

TEST_CASE("a halted upgrade goes on when the spec is mended") {
  World world = halted_upgrade();
  world.spec.recipe.server = "new";
  CHECK(world.run() ==
        "upgrade 2, start 2, upgrade 3, start 3, hand over to 2, upgrade 1, start 1, rest");
}

TEST_CASE("a halted upgrade is undone by going back to the old spec") {
  World world = halted_upgrade();
  world.spec.recipe.server = "old";
  CHECK(world.run() == "upgrade 2, start 2, rest");
}

TEST_CASE("a bad revision spreads neither by crashes, nor by replacements, nor by scaling") {
  World world = halted_upgrade();
  world.lose(1, kDead);
  world.lose(3, kDead);
  CHECK(world.run() == "start 1, start 3, halt at 2");
  world.spec.members = 6;
  CHECK(world.run() == "halt at 2");
  world.spec.members = 3;
  world[2].down_for = world.spec.replace_after;
  CHECK(world.run() == "add 4 for 2, start 4, halt at 2");
}

TEST_CASE("force goes on past a member that does not come back") {
  World world(3);
  world.spec.recipe.server = "new";
  world.bad_ports = {7002};
  CHECK(world.run() == "upgrade 2, start 2, start 2, halt at 2");
  world.force = true;
  CHECK(world.run() == "upgrade 3, start 3, hand over to 3, upgrade 1, start 1, halt at 2");
}

TEST_CASE("a group that is wholly stopped starts with the spec's revision") {
  World world(2);
  world.lose(1, kDead);
  world.lose(2, kDead);
  world.spec.recipe.server = "new";
  CHECK(world.run() == "upgrade 1, start 1, upgrade 2, start 2, rest");
}

TEST_CASE("scaling down removes the primary last, after a handoff to a member that stays") {
  World world(5);
  world.make_primary(4);
  world.spec.members = 2;
  CHECK(world.run() == fmt::format("{}, {}, hand over to 1, {}, rest", removal_of(5), removal_of(3),
                                   removal_of(4)));
}

TEST_CASE("a healthy member is not removed while one that stays is unwell") {
  World world(4);
  world.spec.members = 2;
  world.lose(2, kSilent);
  world.lose(3, kSilent);
  CHECK(world.run() == "retire 3, unlist 3, set aside 3, wait for 2");
}

TEST_CASE("a removed member runs on while writes wait for it") {
  World world(3);
  world.spec.members = 2;
  world.seen.counts_on_removed = true;
  CHECK(world.run() == "retire 3, unlist 3, wait for 3");
}

TEST_CASE("a removal that has begun is finished, and the place goes to a new member") {
  World world(3);
  world.spec.members = 2;
  CHECK(world.run(2) == "retire 3, unlist 3");
  world.spec.members = 3;
  CHECK(world.run() == "stop 3, set aside 3, add 4, start 4, rest");
}

TEST_CASE("new addresses are filled before the old are given up") {
  World world(3);
  world.spec.first_port = 7002;
  CHECK(world.run() == "add 4, start 4, hand over to 2, " + removal_of(1) + ", rest");
}

TEST_CASE("members that stay down are replaced, up to the limit") {
  World world(5);
  world.spec.max_replacements = 2;
  world.lose(2, kSilent, world.spec.replace_after - 1);
  CHECK(world.run() == "wait for 2");
  for (const int number : {2, 3}) world.freeze_for_long(number);
  CHECK(world.run() == "add 6 for 2, start 6, add 7 for 3, start 7, wait for 2");
  world.freeze_for_long(4);
  CHECK(world.run() == "wait for 2");

  for (const int number : {2, 3}) world.heal(number);
  CHECK(world.run() == "wait for 4");
  world.heal(4);
  SUBCASE("and the extras go when all the originals are back") {
    CHECK(world.run() == removal_of(7) + ", " + removal_of(6) + ", rest");
  }
  SUBCASE("and without recover they stay") {
    world.spec.recover = false;
    CHECK(world.run() == "rest");
  }
}

TEST_CASE("when a member is not replaced") {
  World world(3);
  world.freeze_for_long(2);
  REQUIRE(world.next().kind == kAdd);
  SUBCASE("with a limit of 0") { world.spec.max_replacements = 0; }
  SUBCASE("while most are down") { world.lose(3, kSilent); }
  SUBCASE("during a failover") { world.is_failing_over = true; }
  SUBCASE("while paused") { world.spec.paused = true; }
  CHECK(world.next().kind == kWait);
}

TEST_CASE("an extra avoids a host where a member is down") {
  World world(1);
  world.spec.hosts = {"127.0.0.1", "b", "c"};
  world.spec.members = 3;
  world.run();
  world.make_primary(2);
  world.freeze_for_long(1);
  CHECK(world.next().address.text() == "b:7005");
}

TEST_CASE("an upgrade does not wait for a member that has been replaced") {
  World world(3);
  world.freeze_for_long(2);
  world.run();
  world.spec.recipe.server = "new";
  CHECK(world.run() ==
        "upgrade 3, start 3, upgrade 4, start 4, hand over to 3, upgrade 1, start 1, wait for 2");
  world.heal(2);
  CHECK(world.run() == removal_of(4) + ", upgrade 2, start 2, rest");
}

TEST_CASE("a setting of the whole group needs no restart, but may need more members first") {
  World world(2);
  world.spec.policy = {{"group-sync-replicas", "2"}};
  world.spec.members = world.spec.fewest_members = 3;
  CHECK(world.run() == "add 3, start 3, set policy, rest");
}

TEST_CASE("a paused loop changes nothing") {
  World world(3);
  world.spec.paused = true;
  world.spec.members = 5;
  world.spec.recipe.server = "new";
  world.lose(2, kDead);
  CHECK(world.run() == "wait");
}

}  // namespace
}  // namespace baton::ctl
