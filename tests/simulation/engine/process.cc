#include "simulation/engine/process.h"

#include <algorithm>
#include <bitset>

namespace baton::simulation {
namespace {

using Kind = group::Role::Kind;

group::Member::Identity identify(const Stage& stage, NodeIndex self,
                                 group::Incarnation incarnation) {
  const Setup::Node& node = stage.setup.nodes[self];
  return {
      .group_name = "simulated",
      .self = {.id = id_of(self), .address = {.host = id_of(self), .port = 1}, .zone = node.zone},
      .incarnation = incarnation,
      .known_group = stage.machines[self].known_group,
      .new_group = self == 0 || node.may_found ? fmt::format("{:04x}{:f<36}", incarnation, "") : "",
      .policy = stage.setup.policy};
}

}  // namespace

Process::Process(const Parts& parts, NodeIndex self, group::Incarnation incarnation)
    : parts_(parts),
      stage_(parts.stage),
      self_(self),
      clock_base_(stage_.dice.between(0, 100 * kSecond)),
      replicator_(stage_, parts.network, parts.checker, self),
      member_(identify(stage_, self, incarnation), clock()) {}

Micros Process::clock() const {
  return clock_base_ + (stage_.now * stage_.setup.nodes[self_].clock_rate / kMillisecond);
}

// A report only schedules a step, so the rest of the turn acts on what the step before it found.
void Process::turn() {
  step_due_ |= parts_.network.deliver_reports(
      self_, [&](const group::Report& report) { member_.on_report(report, clock()); });
  if (replicator_.receive(member_)) read_acknowledgements();
  serve_clients();
  advance_handoff();
  if (auto answer = parts_.store.take_answer(self_)) {
    member_.on_store(std::move(*answer), clock());
    step_due_ = true;
  }
  if (clock() >= next_tick_) {
    next_tick_ = clock() + member_.interval();
    step_due_ = true;
  }
  if (std::exchange(step_due_, false)) step();
  replicator_.flush();
}

group::Local Process::observe() const {
  const Machine& machine = stage_.machines[self_];
  return {.now = clock(),
          .wall_time = stage_.now / kMillisecond,
          .role = role_,
          .stream = machine.memory.stream,
          .offset = replicator_.end(),
          .has_data = machine.memory.head != History::kNothing,
          .settled = replicator_.safe_offset() >= replicator_.end(),
          .priority = stage_.setup.nodes[self_].priority,
          .disk_ok = stage_.now >= machine.disk_fails_until};
}

void Process::step() {
  group::Output output = member_.step(observe());
  for (int changes = 0; output.role != role_; ++changes) {
    if (changes == 8) violated("the role of {} never stops changing", id_of(self_));
    take_role(output.role);
    output = member_.step(observe());
  }
  for (group::Report& report : output.reports) parts_.network.send(std::move(report));
  if (output.evacuate_to) start_handoff(index_of(*output.evacuate_to));
  if (output.store) parts_.store.submit(self_, std::move(*output.store));
  if (std::string& known = stage_.machines[self_].known_group; known.empty())
    known = member_.identity().known_group;
  read_acknowledgements();
  lease_end_ = leader() == nullptr ? 0 : leader()->lease_end();
  can_commit_ = leader() != nullptr && leader()->can_commit(clock());
  is_asynchronous_ = leader() != nullptr && member_.record()->roster.acks == 0;

  if (!stage_.is_traced) return;
  const std::string status =
      fmt::format("{} {}", name_of(member_.status().state), member_.status().obstacle);
  if (std::exchange(said_status_, status) != status) stage_.say(id_of(self_), "is {}", status);
}

void Process::take_role(const group::Role& role) {
  role_ = role;
  replies_.clear();
  is_primary_ = role.kind == Kind::kLeading;
  if (handoff_ && is_primary_) violated("{} begins a term during a handoff", id_of(self_));
  if (handoff_ && !handoff_->stepped_down) handoff_.reset();
  const Write head = stage_.machines[self_].memory.head;
  const auto say = [&](std::string_view verb, std::string_view whom) {
    stage_.say(id_of(self_), "{}{} in epoch {}, with write {} at offset {}", verb, whom, role.epoch,
               head, replicator_.end());
  };
  switch (role.kind) {
    case Kind::kDetached: say("is detached", ""); return replicator_.detach();
    case Kind::kFollowing:
      say("follows ", role.source);
      return replicator_.follow(member_.ticket_for(role));
    case Kind::kLeading:
      say("leads", "");
      parts_.checker.on_lead(self_, role.epoch, member_.identity().incarnation);
      committed_ = -1;
      return replicator_.lead(stream_id(*member_.record(), role.epoch));
  }
}

group::Leader* Process::leader() {
  group::Leader* leader = member_.leader();
  const bool has_taken_it_up =
      leader != nullptr && role_.kind == Kind::kLeading && role_.epoch == leader->epoch();
  return has_taken_it_up ? leader : nullptr;
}

int64_t Process::committed() {
  if (leader() != nullptr) committed_ = leader()->advance(replicator_.end(), clock());
  return committed_;
}

void Process::read_acknowledgements() {
  group::Leader* const leading = leader();
  if (leading == nullptr) return;
  const bool could_commit = leading->can_commit(clock());
  std::bitset<kMostNodes> linked;
  for (const Replicator::Feed& feed : replicator_.feeds()) {
    const group::Ticket& ticket = feed.link->ticket;
    if (ticket.epoch != leading->epoch() || !feed.acknowledged) continue;
    leading->on_ack(ticket.member, ticket.incarnation, *feed.acknowledged);
    linked.set(index_of(ticket.member));
  }
  for (const group::MemberInfo& member : member_.record()->members) {
    if (!linked[index_of(member.id)]) leading->on_link_lost(member.id);
  }
  release_replies();
  step_due_ |= leading->can_commit(clock()) != could_commit;
}

void Process::serve_clients() {
  if (!has_authority()) return;
  const size_t odds = stage_.setup.write_odds;
  const bool writes = takes_writes() && odds != 0 && stage_.dice.one_in(odds);
  const bool reads = stage_.dice.one_in(4) && (can_commit_ || committed() >= replicator_.end());
  if (!writes && !reads) return;
  const Write data = writes ? replicator_.append() : stage_.machines[self_].memory.head;
  replies_.push_back(parts_.checker.on_command(self_, role_.epoch, data));
  release_replies();
}

void Process::release_replies() {
  if (is_asynchronous_ && clock() >= lease_end_) return;
  const int64_t safe = std::min(committed(), replicator_.safe_offset());
  for (; !replies_.empty() && stage_.history.offset(replies_.front().data) <= safe;
       replies_.pop_front()) {
    parts_.checker.on_reply(self_, role_.epoch, replies_.front());
  }
}

bool Process::start_handoff(NodeIndex target) {
  const group::MemberId id = id_of(target);
  if (handoff_ || leader() == nullptr || member_.status().store != group::StoreState::kOk ||
      target == self_ || member_.record()->find(id) == nullptr) {
    return false;
  }
  stage_.say(id_of(self_), "starts a handoff to {}", id);
  handoff_ = {.target = id,
              .ready_at = stage_.now + stage_.dice.between(0, kTimeout / 8),
              .deadline = stage_.now + kTimeout};
  return true;
}

void Process::abort_handoff() {
  if (!handoff_) return;
  stage_.say(id_of(self_), "aborts its handoff");
  if (!handoff_->stepped_down) return handoff_.reset();
  member_.abort_handover();
  step_due_ = true;
}

void Process::advance_handoff() {
  if (!handoff_ || handoff_->stepped_down) return;
  const auto has_it_all = [&](const Replicator::Feed& feed) {
    return feed.link->ticket.member == handoff_->target && feed.acknowledged >= replicator_.end();
  };
  handoff_->caught_up |= leader() != nullptr && committed() >= replicator_.end() &&
                         std::ranges::any_of(replicator_.feeds(), has_it_all);
  if (stage_.now >= handoff_->deadline) return abort_handoff();
  if (!handoff_->caught_up || stage_.now < handoff_->ready_at) return;

  handoff_->stepped_down = step_due_ = true;
  is_primary_ = false;
  member_.hand_over(handoff_->target, [this](const Result<>& result) {
    stage_.say(id_of(self_), "ends its handoff: {}", result ? "ok" : result.message());
    is_primary_ = !result && role_.kind == Kind::kLeading;
    handoff_.reset();
  });
}

}  // namespace baton::simulation
