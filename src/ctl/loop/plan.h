#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "ctl/loop/ledger.h"

namespace baton::ctl {

// A member, as one pass finds it. While it is up, its revision is the one that it runs.
struct Member : Entry {
  enum class Presence : uint8_t {
    kUp,
    // It has no process.
    kDead,
    // It may well have one, but does not answer.
    kSilent,
    // Some other server answers at its address.
    kDisplaced,
  };

  bool is_up() const { return presence == Presence::kUp; }

  Presence presence = Presence::kDead;
  bool is_primary = false;
  // It is a primary that leads, or a replica that has caught up and counts.
  bool is_healthy = false;
  // If not, why not.
  std::string trouble;
  // Its id, if the group's record lists it.
  std::string id;
  // Somebody has removed it from that record.
  bool is_expelled = false;

  // How often it has been started since it last ran well, and how long ago the last time was.
  int starts = 0;
  Micros since_start = 0;
  // Since it was last healthy, or got its revision.
  Micros unwell_for = 0;
  // Since it first failed to answer. Only being healthy ends that.
  Micros down_for = 0;
};

struct Observation {
  std::vector<Member> members;
  // The group has a primary that leads, and no failover or handoff is running.
  bool has_primary = false;
  // Otherwise, what the group says is in the way.
  std::string obstacle;
  std::map<std::string, std::string> policy;
  // The ids in the record whose address belongs to another id now: those of directories lost.
  Words ghosts;
  // Writes still wait for a member that has been removed.
  bool counts_on_removed = false;
};

struct Step {
  enum class Kind : uint8_t {
    // These three change nothing. The last will not pass without help.
    kRest,
    kWait,
    kHalt,
    // Enter a new member at `address`, as an extra if `subject` names an original.
    kAdd,
    kStart,
    // Stop it, and give it the spec's revision.
    kUpgrade,
    // Make it the primary.
    kHandOver,
    kSetPolicy,
    // A removal is these, in order. For kUnlist, `subject` is an id.
    kRetire,
    kUnlist,
    kStop,
    kSetAside,
  };

  Kind kind = Kind::kRest;
  // A member's name.
  std::string subject;
  io::Endpoint address;
  // What and why, for the operator.
  std::string text;
};

// The one next step towards `spec`. It is pure. With `force`, an upgrade goes on past members that
// do not become healthy.
Step decide(const Spec& spec, const Observation& seen, bool force);

}  // namespace baton::ctl
