#include "replication/failover/failover.h"

#include <algorithm>
#include <array>

#include "base/check.h"

namespace baton {
namespace {

using enum Failover::Action::Kind;

constexpr Micros kFirstPatience = kSecond;
constexpr Micros kFirstRest = 5 * kMillisecond;
constexpr Micros kLongestRest = 500 * kMillisecond;

}  // namespace

Failover::Actions Failover::start(const Plan& plan, Micros now) {
  BATON_CHECK(state_ == State::kIdle && plan.candidates > 0);
  state_ = State::kWaitingForSync;
  plan_ = plan;
  candidates_.assign(plan.candidates, {});
  unanswered_ = 0;
  if (plan.timeout) deadline_ = now + *plan.timeout;
  Actions actions = {{kPauseWrites}};
  for (size_t i = 0; i < plan.candidates; ++i) actions.push_back({kOpenLink, i});
  return actions;
}

Failover::Actions Failover::abort() {
  BATON_CHECK(state_ != State::kIdle);
  return roll_back(Outcome::kAborted,
                   unanswered_ == 0 ? "FAILOVER ABORT"
                                    : "FAILOVER ABORT after the request had been sent: the target "
                                      "may have taken over, so there may be two primaries");
}

Failover::Actions Failover::tick(Micros now) {
  if (!deadline_ || now < *deadline_) return {};
  if (state_ == State::kWaitingForSync) {
    if (plan_.force) return step_down(0, now);
    return roll_back(Outcome::kTimeout, "no replica was ready within the timeout");
  }
  Actions actions;
  if (step_ != Step::kResting) {
    actions.push_back({kCloseLink, target_});
    patience_ = std::min(2 * patience_, plan_.longest_patience);
  }
  actions.push_back({kOpenLink, target_});
  step_ = Step::kConnecting;
  deadline_ = now + patience_;
  return actions;
}

Failover::Actions Failover::caught_up(size_t candidate, Micros now) {
  if (state_ != State::kWaitingForSync) return {};
  candidates_[candidate].caught_up = true;
  return choose_if_ready(candidate, now);
}

Failover::Actions Failover::link_ready(size_t candidate, Micros now) {
  if (state_ == State::kWaitingForSync) {
    candidates_[candidate].link_ready = true;
    return choose_if_ready(candidate, now);
  }
  BATON_CHECK(state_ == State::kInProgress && step_ == Step::kConnecting && candidate == target_);
  return {ask(now)};
}

Failover::Actions Failover::link_failed(size_t candidate, std::string_view why, Micros now) {
  if (state_ == State::kWaitingForSync) return drop(candidate, Outcome::kUnreachable, why);
  BATON_CHECK(state_ == State::kInProgress && candidate == target_);
  if (unanswered_ == 0) return roll_back(Outcome::kUnreachable, why);
  step_ = Step::kResting;
  deadline_ = now + rest_;
  rest_ = std::min(2 * rest_, kLongestRest);
  return {{kCloseLink, target_}};
}

Failover::Actions Failover::unfit(size_t candidate, std::string_view why) {
  BATON_CHECK(state_ == State::kWaitingForSync);
  return drop(candidate, Outcome::kRejected, why);
}

Failover::Actions Failover::accepted() {
  BATON_CHECK(state_ == State::kInProgress && step_ == Step::kAsking);
  return commit();
}

Failover::Actions Failover::refused(std::string_view why) {
  BATON_CHECK(state_ == State::kInProgress && step_ == Step::kAsking);
  if (--unanswered_ == 0) return roll_back(Outcome::kRejected, why);
  // Redis refuses a repeated request precisely because it accepted the first.
  step_ = Step::kInspecting;
  return {{kInspect, target_}};
}

Failover::Actions Failover::inspected(bool took_over) {
  BATON_CHECK(state_ == State::kInProgress && step_ == Step::kInspecting);
  if (took_over) return commit();
  return roll_back(Outcome::kRejected, "the target refuses, and has not taken over");
}

Failover::Actions Failover::overruled(Outcome outcome, std::string_view why) {
  BATON_CHECK(state_ == State::kInProgress && plan_.arbitrated);
  return roll_back(outcome, why);
}

Failover::Actions Failover::choose_if_ready(size_t candidate, Micros now) {
  const auto& [caught_up, link_ready, dropped] = candidates_[candidate];
  return caught_up && link_ready && !dropped ? step_down(candidate, now) : Actions{};
}

Failover::Actions Failover::drop(size_t candidate, Outcome outcome, std::string_view why) {
  candidates_[candidate].dropped = true;
  if (std::ranges::all_of(candidates_, &Candidate::dropped)) return roll_back(outcome, why);
  return {{kCloseLink, candidate}};
}

Failover::Actions Failover::step_down(size_t candidate, Micros now) {
  state_ = State::kInProgress;
  target_ = candidate;
  step_ = Step::kConnecting;
  patience_ = std::min(kFirstPatience, plan_.longest_patience);
  rest_ = kFirstRest;
  deadline_ = now + patience_;
  Actions actions = {{kStepDown, target_}};
  if (candidates_[target_].link_ready) actions.push_back(ask(now));
  for (size_t i = 0; i < candidates_.size(); ++i) {
    const bool is_needed = i == target_ && !plan_.arbitrated;
    if (!is_needed && !candidates_[i].dropped) actions.push_back({kCloseLink, i});
  }
  if (plan_.arbitrated) deadline_.reset();
  return actions;
}

Failover::Action Failover::ask(Micros now) {
  step_ = Step::kAsking;
  deadline_ = now + patience_;
  ++unanswered_;
  return {kAsk, target_};
}

Failover::Actions Failover::commit() {
  state_ = State::kIdle;
  deadline_.reset();
  outcome_ = Outcome::kOk;
  reason_.clear();
  return {{kCommit, target_}, {kFinish}};
}

Failover::Actions Failover::roll_back(Outcome outcome, std::string_view why) {
  const bool stepped_down = state_ == State::kInProgress;
  state_ = State::kIdle;
  deadline_.reset();
  outcome_ = outcome;
  reason_ = why;
  return stepped_down ? Actions{{kStepUp}, {kFinish}} : Actions{{kFinish}};
}

std::string_view name_of(Failover::State state) {
  constexpr std::array<std::string_view, 3> kNames = {"no-failover", "waiting-for-sync",
                                                      "failover-in-progress"};
  return kNames[static_cast<size_t>(state)];
}

std::string_view name_of(Failover::Outcome outcome) {
  constexpr std::array<std::string_view, 6> kNames = {"none",    "ok",       "timeout",
                                                      "aborted", "rejected", "unreachable"};
  return kNames[static_cast<size_t>(outcome)];
}

}  // namespace baton
