#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/result.h"
#include "group/rules/election.h"
#include "group/rules/leader.h"
#include "group/rules/outages.h"
#include "group/ticket.h"

namespace baton::group {

// What the node must be doing.
struct Role {
  enum class Kind : uint8_t {
    // It takes no writes, and no stream.
    kDetached,
    // It takes the stream of `source`, which must be in the same epoch.
    kFollowing,
    // It is the primary, and its stream has the id of `epoch`.
    kLeading,
  };

  Kind kind = Kind::kDetached;
  Epoch epoch = 0;
  // When detached: the recorded primary, if there is one.
  MemberId source;
  io::Endpoint address;
  // When following: the one run of `source` whose data it may take.
  Incarnation source_incarnation = 0;
  bool operator==(const Role&) const = default;
};

// What the node is like at this moment.
struct Local {
  Micros now = 0;
  UnixMs wall_time = 0;
  // The role that it has taken up.
  Role role;
  // Its replication id and offset. The id is empty if the data has no known place in any stream.
  std::string stream;
  int64_t offset = 0;
  bool has_data = false;
  // All up to `offset` is as safe as its settings make anything.
  bool settled = true;
  // It could not apply something. A full sync is no such case: the old data stays until it ends.
  bool unsound = false;
  int64_t priority = 100;
  bool disk_ok = true;
};

// What the store held when it answered a read or a swap.
struct StoreAnswer {
  enum class Kind : uint8_t {
    kRecord,
    kMissing,
    // Damaged, or of a newer format.
    kUnreadable,
    // It did not answer. A swap may have been applied, or may yet be.
    kFailed,
  };

  Kind kind = Kind::kFailed;
  Record record;
  std::string problem;
};

// One request to the store; there is never more than one outstanding. A swap applies if the store
// holds the version before `swap`'s, of the same group, or nothing if that is the first.
struct StoreRequest {
  std::optional<Record> swap;
};

// What a step asks of the node.
struct Output {
  // If it differs from Local::role, the rest is empty: take it up, and step again.
  Role role;
  std::vector<Report> reports;
  std::optional<StoreRequest> store;
  // The disk has been failing: start a handoff to this member.
  std::optional<MemberId> evacuate_to;
};

enum class StoreState : uint8_t { kUnknown, kOk, kDown, kDamaged, kMissing, kForeign, kOutdated };

struct Status {
  enum class State : uint8_t { kStable, kDegraded, kFailingOver, kBlocked };

  State state = State::kFailingOver;
  // What keeps the group, or this member, from serving; and what would help.
  std::string obstacle;
  StoreState store = StoreState::kUnknown;
};

// One node's part in a group: every decision about who leads. It is pure. The node tells it what
// has happened, and then calls step() until the role stops changing; and also calls step() at least
// every interval().
class Member {
 public:
  struct Identity {
    std::string group_name;
    MemberInfo self;
    Incarnation incarnation = 0;
    // The group that this node has belonged to before, if any. It will join no other.
    std::string known_group;
    // If it may found the group: the id to give it, and its policy.
    std::string new_group;
    GroupPolicy policy;
  };

  // An operator's change to the record. It must be idempotent, and returns why not if it is
  // refused.
  using Edit = std::function<Result<>(Record& record, UnixMs wall_time)>;
  using Done = std::function<void(const Result<>&)>;

  Member(Identity identity, Micros now);

  void on_store(StoreAnswer answer, Micros now);
  void on_report(const Report& report, Micros now);
  // The others are to find it there from now on.
  void move_to(const io::Endpoint& address);
  Output step(const Local& local);

  // For the link of a following role, and for the other end of that link to judge.
  Ticket ticket_for(const Role& role) const;
  Result<> admit(const Ticket& ticket) const;

  // Required by edit() and force_promotion().
  bool has_room_for_edit() const { return requests_.size() < kMostRequests; }
  // Each `done` is called from a later step(), and must not call this object.
  void edit(Edit edit, Done done);
  void force_promotion(Done done);
  // The primary, with writes paused, and `target` holding all. Succeeds once the record names the
  // target and that has been heard or given up on. If it fails, this node has the lead still,
  // unless role says otherwise.
  void hand_over(const MemberId& target, Done done);
  void abort_handover();

  // Null unless it is the primary. Acknowledgements go straight to it.
  Leader* leader() { return leader_ ? &*leader_ : nullptr; }
  const Leader* leader() const { return leader_ ? &*leader_ : nullptr; }
  const Record* record() const { return record_ ? &*record_ : nullptr; }
  const Identity& identity() const { return identity_; }
  // The recent reports of the others, and those with its own.
  Reports peers() const;
  Reports reports() const;
  const Status& status() const { return status_; }
  Micros timeout() const;
  Micros interval() const;

 private:
  static constexpr size_t kMostRequests = 64;

  struct Heard {
    Report report;
    Micros at = 0;
  };
  struct Request {
    Edit edit;
    Done done;
  };
  struct Handover {
    MemberId target;
    Epoch from = 0;
    Done done;
    bool proposed = false;
    bool aborted = false;
  };

  // member.cc: what it learns, and what it says.
  void adopt(Record record, Micros now);
  void on_heartbeat(const Report& report, Micros now);
  void observe(const Local& local);
  Role choose_role() const;
  bool is_recent(const Heard& heard) const;
  std::string_view stream_name() const;
  Report::State own_state() const;
  Report own_report() const;
  std::vector<Report> make_reports();
  bool is_primary() const;
  bool store_is_ok() const { return status_.store == StoreState::kOk; }
  bool is_outsider() const;
  bool has_lost_primary() const;
  bool just_woke() const { return local_.now < quiet_until_; }

  // proposals.cc: what it asks the store.
  std::optional<StoreRequest> talk_to_store();
  std::optional<Record> propose();
  std::optional<Record> propose_founding() const;
  std::optional<Record> propose_joining();
  std::optional<Record> propose_edit();
  std::optional<Record> propose_roster();
  std::optional<Record> propose_handover();
  std::optional<Record> propose_election() const;
  std::optional<Record> propose_promotion() const;
  std::string policy_obstacle() const;
  void answer_requests();
  void answer_handover();
  std::optional<MemberId> choose_refuge();

  // status.cc
  void assess();
  std::string own_obstacle() const;

  Identity identity_;

  Local local_;
  std::optional<Record> record_;
  Position position_;
  // Its data is not from the group's history.
  bool foreign_ = false;
  bool joined_ = false;
  std::optional<Leader> leader_;
  Finding finding_;
  Status status_;

  std::map<MemberId, Heard> heard_;
  Report::State last_said_;
  Micros next_report_at_ = 0;
  bool report_due_ = false;
  bool answer_due_ = false;
  // After its own process has stood still, it suspects nobody until it has had time to listen.
  Micros quiet_until_ = 0;

  // As a replica.
  Micros epoch_seen_at_ = 0;
  Micros primary_heard_at_ = 0;
  bool primary_is_up_ = false;
  std::optional<Report::Heartbeat> answer_;
  Micros bound_until_ = 0;
  // Having restarted, it is intact again once it has all that the primary had when they met.
  bool intact_ = false;
  std::optional<Position> intact_at_;

  bool store_busy_ = false;
  Micros next_read_at_ = 0;
  // A store that answers with an older record than this has been rolled back.
  uint64_t version_when_asked_ = 0;
  std::string store_problem_;
  // A swap that this member must assume to have happened, until the record has moved on.
  std::optional<Record> binding_;
  std::deque<Request> requests_;
  Done on_forced_;
  std::optional<Handover> handover_;

  Outages disk_failures_;
};

std::string_view name_of(Status::State state);
std::string_view name_of(StoreState state);

}  // namespace baton::group
