#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "group/rules/report.h"

namespace baton::group {

// What a primary knows during its term: what is committed, how long it may serve, and who should
// be eligible.
//
// While it is changing the roster, both the recorded one and the intended one must agree to every
// commit and to the lease, because a failover may find either in the record.
class Leader {
 public:
  Leader(const Record& record, Micros now);

  Epoch epoch() const { return epoch_; }
  void on_record(const Record& record);
  void on_report(const Report& report, Micros now);
  // The replica holds the stream up to `offset`, and has a link on which it can say so.
  void on_ack(const MemberId& member, Incarnation incarnation, int64_t offset);
  void on_link_lost(const MemberId& member);
  // Call when the stream's end has moved, or time has passed. Returns what is committed.
  int64_t advance(int64_t end, Micros now);

  int64_t committed() const { return committed_; }
  Micros lease_end() const;
  // Whether enough replicas are there for a new write to commit.
  bool can_commit(Micros now) const;
  // Heard from, linked and not far behind.
  bool is_healthy(const MemberId& member, Micros now) const;
  // The run of the replica that has acknowledged `offset`, if one has.
  std::optional<Incarnation> holder_of(const MemberId& member, int64_t offset) const;

  // Starts working towards a better roster, if there is one. Returns it once it is safe to swap in.
  // After that it stays the intention until the record has changed.
  std::optional<Roster> review_roster(const Record& record, Micros now);
  // Forgets an intention that has not been proposed.
  void leave_roster();

 private:
  struct Replica {
    Incarnation incarnation = 0;
    bool linked = false;
    int64_t acknowledged = -1;
    // It had all that existed at `current_at`. It is now to reach `goal`, the end at `goal_at`.
    std::optional<Micros> current_at;
    std::optional<int64_t> goal;
    Micros goal_at = 0;
    Micros heard_at = INT64_MIN / 2;
    Report::Heartbeat answered{.sent_at = INT64_MIN / 2};
  };

  int64_t held_by(const Roster& roster, size_t copies) const;
  Micros lease_from(const Roster& roster) const;
  bool is_responsive(const MemberId& member, Micros since) const;
  Roster ideal_roster(const Record& record, Micros now) const;

  Epoch epoch_;
  int64_t start_;
  Micros began_at_;
  uint64_t version_ = 0;
  Micros timeout_ = 0;
  Roster roster_;
  std::optional<Roster> intended_;
  bool proposed_ = false;
  int64_t committed_ = -1;
  std::map<MemberId, Replica> replicas_;
};

}  // namespace baton::group
