#include "replication/failover/failover.h"

#include <doctest/doctest.h>

#include <random>
#include <set>
#include <utility>

namespace baton {
namespace {

using enum Failover::Action::Kind;
using Actions = Failover::Actions;
using Outcome = Failover::Outcome;
using State = Failover::State;

// A handoff to one candidate that has just sent its request, at time 0.
Failover asking(const Failover::Plan& plan = {}) {
  Failover machine;
  machine.start(plan, 0);
  machine.link_ready(0, 0);
  machine.caught_up(0, 0);
  return machine;
}

// Plays the target and the network at random.
class World {
 public:
  explicit World(unsigned seed) : dice_(seed) {
    carry_out(machine_.start({.timeout = 5 * kSecond}, now_));
  }

  bool is_over() const { return machine_.state() == State::kIdle; }
  bool has_two_primaries() const { return old_is_primary_ && target_is_primary_; }
  Outcome outcome() const { return machine_.outcome(); }

  void step() {
    if (chance(8)) {
      now_ += kSecond;
      return carry_out(machine_.tick(now_));
    }
    if (chance(3)) carry_out(machine_.caught_up(0, now_));
    if (!awaited_ || is_over()) return;
    const auto awaited = *std::exchange(awaited_, std::nullopt);
    // Like Redis, it accepts once, and refuses a repeat.
    const bool accepts = awaited == kAsk && willing_ && !target_is_primary_;
    const bool arrives = chance(2);
    target_is_primary_ |= accepts && arrives;
    if (!arrives && awaited == kAsk) return;
    if (chance(4)) return carry_out(machine_.link_failed(0, "cut", now_));
    if (awaited == kOpenLink) return carry_out(machine_.link_ready(0, now_));
    if (awaited == kInspect) return carry_out(machine_.inspected(target_is_primary_));
    carry_out(accepts ? machine_.accepted() : machine_.refused("no"));
  }

 private:
  bool chance(unsigned one_in) { return dice_() % one_in == 0; }

  void carry_out(const Actions& actions) {
    for (const auto& [kind, candidate] : actions) {
      if (kind == kStepDown || kind == kStepUp) old_is_primary_ = kind == kStepUp;
      if (kind == kOpenLink || kind == kAsk || kind == kInspect) awaited_ = kind;
      if (kind == kCloseLink) awaited_.reset();
    }
  }

  std::mt19937 dice_;
  bool willing_ = !chance(4);
  Failover machine_;
  Micros now_ = 0;
  std::optional<Failover::Action::Kind> awaited_;
  bool old_is_primary_ = true;
  bool target_is_primary_ = false;
};

}  // namespace

TEST_CASE("failover: it steps down only with the stream delivered and the link ready") {
  Failover machine;
  CHECK(machine.start({}, 0) == Actions{{kPauseWrites}, {kOpenLink}});
  CHECK(machine.caught_up(0, 1).empty());
  CHECK(machine.state() == State::kWaitingForSync);
  CHECK(machine.link_ready(0, 2) == Actions{{kStepDown}, {kAsk}});
  CHECK(machine.accepted() == Actions{{kCommit}, {kFinish}});
  CHECK(machine.outcome() == Outcome::kOk);
}

TEST_CASE("failover: the first candidate that is wholly ready wins") {
  Failover machine;
  machine.start({.candidates = 3}, 0);
  CHECK(machine.unfit(0, "priority") == Actions{{kCloseLink, 0}});
  CHECK(machine.caught_up(1, 0).empty());
  CHECK(machine.link_ready(2, 0).empty());
  CHECK(machine.caught_up(2, 0) == Actions{{kStepDown, 2}, {kAsk, 2}, {kCloseLink, 1}});
}

TEST_CASE("failover: the timeout rolls back, or with FORCE goes on") {
  Failover machine;
  machine.start({.timeout = 100}, 0);
  CHECK(machine.tick(99).empty());
  CHECK(machine.tick(100) == Actions{{kFinish}});
  CHECK(machine.outcome() == Outcome::kTimeout);

  machine.start({.timeout = 100, .force = true}, 100);
  CHECK(machine.tick(200) == Actions{{kStepDown}});
  CHECK(machine.link_failed(0, "refused", 201) == Actions{{kStepUp}, {kFinish}});
  CHECK(machine.outcome() == Outcome::kUnreachable);
}

TEST_CASE("failover: a refusal rolls back, and silence does not") {
  CHECK(asking().refused("no") == Actions{{kStepUp}, {kFinish}});

  Failover machine = asking();
  CHECK(machine.tick(kSecond) == Actions{{kCloseLink}, {kOpenLink}});
  CHECK(machine.link_failed(0, "refused", kSecond) == Actions{{kCloseLink}});
  CHECK(machine.tick(2 * kSecond) == Actions{{kOpenLink}});
  CHECK(machine.link_ready(0, 2 * kSecond) == Actions{{kAsk}});
  CHECK(machine.refused("I am a primary") == Actions{{kInspect}});
  CHECK(machine.inspected(true) == Actions{{kCommit}, {kFinish}});
}

TEST_CASE("failover: in a group only the group's answer ends it") {
  Failover machine = asking({.arbitrated = true});
  CHECK(!machine.deadline());
  CHECK(machine.overruled(Outcome::kAborted, "not swapped") == Actions{{kStepUp}, {kFinish}});
}

TEST_CASE("failover: whatever is lost on the way, it ends, and never with two primaries") {
  std::set<Outcome> outcomes;
  for (unsigned seed = 0; seed < 3000; ++seed) {
    World world(seed);
    for (int i = 0; i < 100'000 && !world.is_over(); ++i) world.step();
    CAPTURE(seed);
    REQUIRE(world.is_over());
    REQUIRE(!world.has_two_primaries());
    outcomes.insert(world.outcome());
  }
  CHECK(outcomes ==
        std::set{Outcome::kOk, Outcome::kTimeout, Outcome::kRejected, Outcome::kUnreachable});
}

}  // namespace baton
