#pragma once

#include <compare>
#include <cstdint>
#include <deque>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/clock.h"
#include "config/group_policy.h"
#include "io/endpoint.h"

namespace baton::group {

using MemberId = std::string;
using Epoch = uint64_t;
// Differs each time a member's process starts.
using Incarnation = uint64_t;

struct MemberInfo {
  MemberId id;
  io::Endpoint address;
  uint16_t discovery_port = 0;
  std::string zone;
  bool operator==(const MemberInfo&) const = default;
};

// Whose acknowledgements commit a write.
struct Roster {
  // W.
  size_t acks = 0;
  // N is their number. All that is committed is held by `acks` of them, or by all if they are
  // fewer.
  std::set<MemberId> eligible;

  // Q: how many of them the primary's lease rests on.
  size_t lease_quorum() const;
  // R: the fewest that are sure to include one of any Q.
  size_t failover_quorum() const { return eligible.size() - lease_quorum() + 1; }
  bool operator==(const Roster&) const = default;
};

// The time of one primary: it went on from `start` in the stream of epoch `parent`.
struct Term {
  Epoch epoch = 0;
  Epoch parent = 0;
  int64_t start = 0;
  bool operator==(const Term&) const = default;
};

// A place in the group's history. Epoch 0 is before it began.
struct Position {
  Epoch epoch = 0;
  int64_t offset = 0;
  auto operator<=>(const Position&) const = default;
};

struct Event {
  // The version of the record that brought it.
  uint64_t version = 0;
  UnixMs time = 0;
  Epoch epoch = 0;
  std::string kind;
  MemberId member;
  std::string detail;
  bool operator==(const Event&) const = default;
};

// All that a group shares. It changes only by compare-and-swap, and each change raises `version`.
struct Record {
  static constexpr size_t kMostMembers = 32;

  const MemberInfo* find(const MemberId& member) const;
  // One that was eligible when it was removed may still hold what a failover needs.
  const MemberInfo* find_even_removed(const MemberId& member) const;
  bool was_removed(const MemberId& member) const;
  // The furthest position is the one with the greatest rank. A replica takes its primary's epoch as
  // soon as it connects, but ranks in it only once it has all that the primary began with. One that
  // has exactly that ranks in it even if its disk still names the epoch before.
  Position rank(Position position) const;

  // A copy to be swapped in for this one.
  Record successor() const;
  void add_event(UnixMs time, std::string kind, MemberId member, std::string detail);
  void remove(const MemberId& member);
  // Makes `member` the primary of the present epoch, going on from `from`.
  void begin_term(const MemberId& member, Incarnation incarnation, Position from);
  bool operator==(const Record&) const = default;

  std::string group_id;
  std::string name;
  uint64_t version = 0;
  Epoch epoch = 0;

  // The primary, and the one run of its process that may lead. While `electing` there is no
  // primary, and these and the roster are those of the last.
  bool electing = false;
  MemberId primary;
  Incarnation incarnation = 0;
  Roster roster;
  // The member on which an operator has overridden the quorum of this election.
  MemberId forced;

  std::vector<MemberInfo> members;
  GroupPolicy policy;
  uint64_t failover_count = 0;
  // The replication id of the data that the founder brought, or its own id if that had none.
  std::string origin;
  // The latest of each, oldest first.
  std::deque<Term> terms;
  std::deque<MemberInfo> removed;
  std::deque<Event> events;
};

// A group's replication ids spell out the group and the epoch, so that a data file says by itself
// where in the group's history it belongs.
std::string stream_id(const Record& record, Epoch epoch);
// Nothing if that stream is not the group's.
std::optional<Position> position_in(const Record& record, std::string_view stream, int64_t offset);

}  // namespace baton::group
