#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "group/rules/record.h"

namespace baton::group {

// The only message between members. Each tells each other its whole state, several times a timeout
// and whenever it changes, so a report may be lost, repeated or late without harm.
struct Report {
  // The part whose change is worth a report of its own.
  struct State {
    uint64_t version = 0;
    Epoch epoch = 0;
    // It is the primary of this epoch, and takes writes.
    bool leading = false;
    bool serving = false;
    bool all_caught_up = false;

    // It has not heard its primary for a timeout.
    bool lost_primary = false;
    // It acknowledges nothing to any primary of an earlier epoch, and never will again.
    bool frozen = false;
    // No lease rests on it any more.
    bool unbound = false;
    // It still holds all that it ever acknowledged.
    bool intact = false;
    // All that it holds is as safe as its settings make anything.
    bool settled = false;
    // Only while frozen. It tells what the founder brought from nothing at all.
    bool has_data = false;

    // Its data is not a true copy of any point in the group's history.
    bool unsound = false;
    bool can_lead = false;
    bool disk_ok = true;
    int64_t priority = 100;
    bool operator==(const State&) const = default;
  };

  // A primary's report is a heartbeat, which a replica answers by repeating `sent_at`.
  struct Heartbeat {
    // On the primary's clock.
    Micros sent_at = 0;
    // By answering, the replica promises to join no failover for this long.
    Micros promise = 0;
    // The run of the receiver that the primary has heard lately, or 0.
    Incarnation heard = 0;
  };

  std::string group_id;
  MemberId from;
  MemberId to;
  Incarnation incarnation = 0;
  State state;
  Position position;
  std::optional<Heartbeat> heartbeat;
  std::optional<Heartbeat> answer;
  // For a receiver whose own is older.
  std::optional<Record> record;
};

}  // namespace baton::group
