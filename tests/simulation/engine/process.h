#pragma once

#include <deque>
#include <optional>

#include "group/rules/member.h"
#include "simulation/engine/replicator.h"
#include "simulation/engine/store.h"

namespace baton::simulation {

// One run of a server: a production Member, driven as Membership drives it, with clients that are
// served as Authority serves them, and the outline of Handoff.
class Process {
 public:
  struct Parts {
    Stage& stage;
    Network& network;
    Store& store;
    Checker& checker;
  };

  Process(const Parts& parts, NodeIndex self, group::Incarnation incarnation);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  // One turn of its event loop.
  void turn();

  // FAILOVER and FAILOVER ABORT. Returns whether it was accepted.
  bool start_handoff(NodeIndex target);
  void abort_handoff();
  bool is_handing_off() const { return handoff_.has_value(); }

  // Whether it is a primary with a lease, and whether that primary would run a write.
  bool has_authority() const { return is_primary_ && clock() < lease_end_; }
  bool takes_writes() const { return has_authority() && can_commit_ && !handoff_; }
  const group::Role& role() const { return role_; }
  group::Member& member() { return member_; }
  const group::Member& member() const { return member_; }
  Replicator& replicator() { return replicator_; }

 private:
  struct Handoff {
    group::MemberId target;
    // When the link to the target is open, and when it gives up waiting.
    Micros ready_at = 0;
    Micros deadline = 0;
    bool caught_up = false;
    bool stepped_down = false;
  };

  Micros clock() const;
  group::Leader* leader();
  int64_t committed();
  group::Local observe() const;
  void step();
  void take_role(const group::Role& role);
  void read_acknowledgements();
  void serve_clients();
  void release_replies();
  void advance_handoff();

  Parts parts_;
  Stage& stage_;
  NodeIndex self_;
  Micros clock_base_;
  Replicator replicator_;
  group::Member member_;
  group::Role role_;
  Micros next_tick_ = 0;
  bool step_due_ = true;
  std::string said_status_;

  bool is_primary_ = false;
  // As of the latest step.
  Micros lease_end_ = 0;
  bool can_commit_ = false;
  bool is_asynchronous_ = false;
  int64_t committed_ = -1;
  std::deque<Checker::Reply> replies_;
  std::optional<Handoff> handoff_;
};

}  // namespace baton::simulation
