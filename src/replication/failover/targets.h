#pragma once

#include <string>
#include <vector>

#include "replication/arbiter.h"
#include "replication/primary/replicas.h"

namespace baton {

// A replica that a handoff may go to.
struct Target {
  // By what it announces, and where to connect to it.
  io::Endpoint known_as;
  io::Endpoint address;
  // Whether to ask it for its replica-priority, and pass it over if that is 0.
  bool check_priority = false;
  std::string ticket;
};

// Chooses among the replicas. Errors say why none will do.
class Targets {
 public:
  // The best are those with the lowest replica-priority among those that have been heard lately.
  enum class Choice : uint8_t { kAny, kBest };

  // `arbiter` is null outside a group.
  Targets(const Replicas& replicas, const Arbiter* arbiter)
      : replicas_(replicas), arbiter_(arbiter) {}

  // The replica that is `named`, whose host may also be known by any of `addresses`.
  Result<std::vector<Target>> find(const io::Endpoint& named,
                                   const std::vector<std::string>& addresses) const;
  // All that may win when none is named.
  Result<std::vector<Target>> eligible(Choice choice) const;

 private:
  Result<> check_successor(const Feed& feed) const;

  const Replicas& replicas_;
  const Arbiter* arbiter_;
};

}  // namespace baton
