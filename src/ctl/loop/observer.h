#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "ctl/loop/driver.h"
#include "ctl/loop/plan.h"
#include "ctl/status/topology.h"

namespace baton::ctl {

// Finds out how the ledger's members are. It remembers only times and counts, and a new one that
// starts them from nothing errs on the side of patience.
class Observer {
 public:
  explicit Observer(Driver& driver) : driver_(driver) {}

  Observation observe(const Ledger& ledger, std::span<const Access> accesses);
  // What the last observation was made from.
  const Topology& topology() const { return topology_; }

  void note_start(const std::string& name, const Result<>& outcome);
  // It has a new revision, or is gone.
  void forget(const std::string& name) { histories_.erase(name); }

 private:
  struct History {
    int starts = 0;
    Micros started_at = 0;
    std::string start_problem;
    std::optional<Micros> unwell_since;
    std::optional<Micros> down_since;
  };

  Member examine(const Entry& entry);
  void add_history(Member& member);
  void examine_group(Observation& seen) const;

  Driver& driver_;
  Topology topology_;
  std::map<std::string, History> histories_;
};

}  // namespace baton::ctl
