#include "replication/failover/handoff.h"

#include <algorithm>

#include "base/log.h"
#include "base/numbers.h"

namespace baton {
namespace {

using Kind = Failover::Action::Kind;

// Errors that say "not now", and so do not settle whether an earlier request was accepted.
bool is_passing(std::string_view error) {
  return error.starts_with("LOADING") || error.starts_with("BUSY") ||
         error.starts_with("NOMASTERLINK");
}

}  // namespace

Handoff::Handoff(io::Network& network, const ReplicationSettings& settings, EffectLog& log,
                 ReplicationStream& stream, Replicas& replicas, Roles& roles)
    : network_(network),
      settings_(settings),
      log_(log),
      stream_(stream),
      replicas_(replicas),
      roles_(roles),
      seal_task_(network.loop(), [this] { seal(); }),
      timer_(network.loop(), [this] { perform(machine_.tick(monotonic_now())); }) {
  replicas_.listen([this] { check_progress(); });
}

void Handoff::start(Order order) {
  targets_ = std::move(order.targets);
  links_.resize(targets_.size());
  abort_asked_ = false;
  log::notice("FAILOVER requested to {}",
              targets_.size() == 1 ? targets_[0].address.text() : "any replica");
  perform(machine_.start({.candidates = targets_.size(),
                          .timeout = order.timeout,
                          .force = order.force,
                          .arbitrated = arbiter_ != nullptr,
                          .longest_patience = settings_.repl_timeout * kSecond},
                         monotonic_now()));
}

void Handoff::abort() {
  abort_asked_ = true;
  if (arbiter_ != nullptr && state() == Failover::State::kInProgress)
    return arbiter_->abort_handover();
  perform(machine_.abort());
}

void Handoff::perform(const Failover::Actions& actions) {
  for (const Failover::Action& action : actions) perform(action);
  const auto deadline = machine_.deadline();
  deadline ? timer_.start(*deadline - monotonic_now()) : timer_.stop();
}

void Handoff::perform(const Failover::Action& action) {
  const size_t candidate = action.candidate;
  switch (action.kind) {
    case Kind::kPauseWrites:
      paused_at_ = monotonic_now();
      roles_.begin_handoff();
      // FAILOVER may have come in a transaction, whose other writes are still to be logged.
      return seal_task_.schedule();
    case Kind::kOpenLink: return open_link(candidate);
    case Kind::kCloseLink: return Uplink::retire(std::move(links_[candidate].uplink));
    case Kind::kStepDown: return roles_.step_down(targets_[candidate].address);
    case Kind::kAsk:
      return arbiter_ != nullptr ? ask_arbiter(candidate) : ask(candidate, Question::kTakeOver);
    case Kind::kInspect: return ask(candidate, Question::kHistory);
    case Kind::kCommit: {
      const Link& link = links_[candidate];
      ++completed_;
      const bool accepted_there = link.uplink && link.question == Question::kTakeOver;
      return roles_.commit_handoff(accepted_there ? link.uplink->release() : nullptr);
    }
    case Kind::kStepUp: return roles_.undo_step_down();
    case Kind::kFinish: return finish();
  }
}

// Fixes the end of the stream. Baton replicas acknowledge unasked. Others need GETACK, which is
// itself part of the stream that the target must have, but is not counted in the answer to it. So
// two are sent: an answer that counts the first cannot be a routine one from before it, and comes
// from a replica that is reading the second.
void Handoff::seal() {
  const auto is_slow_target = [&](const Feed* feed) {
    return !feed->traits().is_baton && feed->acknowledged() < stream_.end() &&
           std::ranges::count(targets_, feed->endpoint(), &Target::known_as) > 0;
  };
  const bool prompt = std::ranges::any_of(replicas_.all(), is_slow_target);
  if (prompt) stream_.append_control(wire::kGetAck);
  stock_goal_ = stream_.end();
  if (prompt) stream_.append_control(wire::kGetAck);
  log_.set_frozen(true);
  check_progress();
}

void Handoff::check_progress() {
  if (!stock_goal_ || state() != Failover::State::kWaitingForSync) return;
  const Offset stock_goal = *stock_goal_;
  // Replies that still wait for other replicas would be lost with the role.
  if (arbiter_ != nullptr && !arbiter_->all_committed()) return;
  const std::vector<const Feed*> feeds = replicas_.all();
  for (size_t i = 0; i < targets_.size() && state() == Failover::State::kWaitingForSync; ++i) {
    const bool has_it_all = std::ranges::any_of(feeds, [&](const Feed* feed) {
      return feed->endpoint() == targets_[i].known_as && feed->is_online() &&
             feed->acknowledged() >= (feed->traits().is_baton ? stream_.end() : stock_goal);
    });
    if (has_it_all) perform(machine_.caught_up(i, monotonic_now()));
  }
}

void Handoff::open_link(size_t candidate) {
  const auto on_ready = [this, candidate] {
    if (targets_[candidate].check_priority && state() == Failover::State::kWaitingForSync) {
      return ask(candidate, Question::kPriority);
    }
    perform(machine_.link_ready(candidate, monotonic_now()));
  };
  links_[candidate].uplink = std::make_unique<Uplink>(
      network_, settings_, targets_[candidate].address, "",
      Uplink::Callbacks{
          .on_ready = on_ready,
          .on_answer = [this, candidate](const auto& answer) { on_answer(candidate, answer); },
          .on_failure =
              [this, candidate](const Error& why) { perform(failed(candidate, why.message)); }});
}

void Handoff::ask(size_t candidate, Question question) {
  Link& link = links_[candidate];
  link.question = question;
  if (question != Question::kTakeOver) return link.uplink->ask({"INFO", "replication"});
  link.uplink->ask({"PSYNC", stream_.id(), NumberText(stream_.end() + 1), "FAILOVER"});
}

void Handoff::ask_arbiter(size_t candidate) {
  arbiter_->hand_over(targets_[candidate].ticket, [this](const Result<>& result) {
    const auto otherwise =
        abort_asked_ ? Failover::Outcome::kAborted : Failover::Outcome::kRejected;
    perform(result ? machine_.accepted() : machine_.overruled(otherwise, result.message()));
  });
}

void Handoff::on_answer(size_t candidate, const wire::Answer& answer) {
  switch (links_[candidate].question) {
    case Question::kPriority:
      return perform(wire::info_field(answer.text, "slave_priority") == "0"
                         ? machine_.unfit(candidate, "its replica-priority is 0")
                         : machine_.link_ready(candidate, monotonic_now()));
    case Question::kTakeOver: return perform(judge_takeover(candidate, answer));
    case Question::kHistory: {
      const std::string_view previous_id = wire::info_field(answer.text, "master_replid2");
      return perform(previous_id.empty() ? failed(candidate, "it does not answer INFO")
                                         : machine_.inspected(previous_id == stream_.id()));
    }
  }
}

Failover::Actions Handoff::judge_takeover(size_t candidate, const wire::Answer& answer) {
  if (wire::parse_sync_answer(answer)) return machine_.accepted();
  if (!answer.is_error() || (is_passing(answer.text) && machine_.in_doubt())) {
    return failed(candidate, answer.text.substr(0, 200));
  }
  return machine_.refused(
      fmt::format("{} refused: {}", targets_[candidate].address.text(), answer.text));
}

Failover::Actions Handoff::failed(size_t candidate, std::string_view why) {
  const std::string reason = fmt::format("{}: {}", targets_[candidate].address.text(), why);
  auto actions = machine_.link_failed(candidate, reason, monotonic_now());
  if (state() == Failover::State::kInProgress) {
    log::warning("FAILOVER has no answer, and will ask again: {}", reason);
  }
  return actions;
}

void Handoff::finish() {
  for (Link& link : links_) Uplink::retire(std::move(link.uplink));
  seal_task_.cancel();
  stock_goal_.reset();
  log_.set_frozen(false);
  last_pause_ = monotonic_now() - paused_at_;
  if (outcome() == Failover::Outcome::kOk) {
    log::notice("FAILOVER succeeded; writes were paused for {} microseconds", last_pause_);
  } else {
    log::warning("FAILOVER rolled back ({}): {}", name_of(outcome()), machine_.reason());
  }
  roles_.end_handoff();
}

void Handoff::describe(Info& info) const {
  info.field("master_failover_state", name_of(state()));
  info.field("last_failover_result", name_of(outcome()));
  info.field("last_failover_pause_us", last_pause_);
  info.field("failovers_completed", completed_);
}

}  // namespace baton
