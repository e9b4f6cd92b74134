#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/clock.h"

namespace baton {

// The decisions of a coordinated handoff, on the side of the old primary. It is pure: events and
// the time go in, and actions come out, to be carried out in order.
//
//   idle ──start──▶ waiting for sync ──▶ in progress ──accepted──▶ idle, as a replica
//                         │                   │
//                         └──── roll back ────┴──────────────────▶ idle, as the primary
//
// Waiting for sync ends when a candidate has the whole stream and a link to it is ready; or when
// all candidates have failed; or at the timeout; or on abort.
//
// In progress ends when the target accepts; or when it is known not to have taken over; or on
// abort. Silence is no such knowledge: once a request may have arrived, only the target's own word
// lets this node be the primary again.
class Failover {
 public:
  enum class State : uint8_t { kIdle, kWaitingForSync, kInProgress };
  enum class Outcome : uint8_t { kNone, kOk, kTimeout, kAborted, kRejected, kUnreachable };

  struct Plan {
    // They are known by their numbers from here on. The first to be ready wins.
    size_t candidates = 1;
    std::optional<Micros> timeout;
    // At the timeout, go on with candidate 0.
    bool force = false;
    // A group decides in the target's place. kAsk goes to the group, which always answers in the
    // end, with accepted() or overruled().
    bool arbitrated = false;
    // The most time that an attempt to ask is ever given.
    Micros longest_patience = 60 * kSecond;
  };

  struct Action {
    enum class Kind : uint8_t {
      kPauseWrites,
      // Connect and authenticate. Leads to link_ready() or link_failed().
      kOpenLink,
      kCloseLink,
      // Become the candidate's replica, keeping the data.
      kStepDown,
      // Send PSYNC FAILOVER. Leads to accepted(), refused() or link_failed().
      kAsk,
      // Find out whether it took over earlier. Leads to inspected() or link_failed().
      kInspect,
      // Follow the candidate for good.
      kCommit,
      // Be the primary again, under a new replication id.
      kStepUp,
      // The last action: close all links and lift the pause.
      kFinish,
    };

    Kind kind;
    size_t candidate = 0;
    bool operator==(const Action&) const = default;
  };
  using Actions = std::vector<Action>;

  Actions start(const Plan& plan, Micros now);
  Actions abort();
  // Call at deadline(), or later.
  Actions tick(Micros now);

  Actions caught_up(size_t candidate, Micros now);
  Actions link_ready(size_t candidate, Micros now);
  Actions link_failed(size_t candidate, std::string_view why, Micros now);
  // While waiting for sync: it must not be chosen.
  Actions unfit(size_t candidate, std::string_view why);
  Actions accepted();
  Actions refused(std::string_view why);
  Actions inspected(bool took_over);
  Actions overruled(Outcome outcome, std::string_view why);

  State state() const { return state_; }
  std::optional<Micros> deadline() const { return deadline_; }
  // Whether a request before the present one went unanswered.
  bool in_doubt() const { return unanswered_ > 1; }
  // Of the latest handoff that has ended.
  Outcome outcome() const { return outcome_; }
  const std::string& reason() const { return reason_; }

 private:
  struct Candidate {
    bool caught_up = false;
    bool link_ready = false;
    bool dropped = false;
  };
  // Within kInProgress.
  enum class Step : uint8_t { kConnecting, kAsking, kInspecting, kResting };

  Actions choose_if_ready(size_t candidate, Micros now);
  Actions drop(size_t candidate, Outcome outcome, std::string_view why);
  Actions step_down(size_t candidate, Micros now);
  Action ask(Micros now);
  Actions commit();
  Actions roll_back(Outcome outcome, std::string_view why);

  State state_ = State::kIdle;
  Plan plan_;
  std::vector<Candidate> candidates_;
  std::optional<Micros> deadline_;

  size_t target_ = 0;
  Step step_ = Step::kConnecting;
  Micros patience_ = 0;
  Micros rest_ = 0;
  // Requests sent that have had no answer. Any of them may have been accepted.
  size_t unanswered_ = 0;

  Outcome outcome_ = Outcome::kNone;
  std::string reason_;
};

// As INFO names them.
std::string_view name_of(Failover::State state);
std::string_view name_of(Failover::Outcome outcome);

}  // namespace baton
