#pragma once

#include <doctest/doctest.h>

#include <exception>
#include <string>
#include <utility>

#include "simulation/engine/world.h"

namespace baton::simulation {

inline constexpr NodeIndex kA = 0;
inline constexpr NodeIndex kB = 1;
inline constexpr NodeIndex kC = 2;
inline constexpr NodeIndex kD = 3;

inline Setup group_of(size_t size, size_t acks = 1) {
  Setup setup{.nodes = std::vector<Setup::Node>(size)};
  setup.policy.group_sync_replicas = acks;
  return setup;
}

// A group that `a` has founded, and in which clients have written for a while. All promises are
// checked as time passes, and the trace is shown if a REQUIRE or a promise fails.
class Scenario : public World {
 public:
  explicit Scenario(Setup setup) : World(std::move(setup)) {
    REQUIRE(run_until([&] { return is_stable(); }));
    run_for(kTimeout);
  }
  ~Scenario() {
    if (std::uncaught_exceptions() > 0) fmt::print("{}", stage().trace);
  }

  const group::Record& record() const { return *store().record(); }
  std::string eligible() const {
    std::string names;
    for (const group::MemberId& id : record().roster.eligible) names += id;
    return names;
  }
  Write data(NodeIndex node) { return stage().machines[node].memory.head; }
  const group::Status& status(NodeIndex node) { return process(node)->member().status(); }
  bool says(NodeIndex node, std::string_view words) {
    return status(node).obstacle.find(words) != std::string::npos;
  }

  bool comes_to_lead(NodeIndex node) {
    return run_until([&] { return primary() == node; });
  }
  bool finds_a_primary() {
    return run_until([&] { return primary().has_value(); });
  }
  void stop_writing() {
    stage().setup.write_odds = 0;
    run_for(kTimeout / 2);
  }
  void lose_store(Store::Trouble trouble = Store::Trouble::kDown) {
    for (NodeIndex node = 0; node < size(); ++node) trouble_store(node, trouble);
  }
  void regain_store(NodeIndex node) { trouble_store(node, Store::Trouble::kDown, 0); }
};

}  // namespace baton::simulation
