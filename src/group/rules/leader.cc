#include "group/rules/leader.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace baton::group {
namespace {

// The greatest value that `count` of the eligible replicas reach.
template <class Value>
int64_t reached_by(const Roster& roster, size_t count, Value value_of) {
  if (count == 0) return INT64_MAX;
  if (count > roster.eligible.size()) return INT64_MIN;
  std::vector<int64_t> values;
  values.reserve(roster.eligible.size());
  for (const MemberId& member : roster.eligible) values.push_back(value_of(member));
  std::ranges::sort(values);
  return values[values.size() - count];
}

}  // namespace

Leader::Leader(const Record& record, Micros now)
    : epoch_(record.epoch), start_(record.terms.back().start), began_at_(now) {
  // What the founder brought was never promised to be anywhere else.
  if (record.epoch == 1) committed_ = start_;
  on_record(record);
}

void Leader::on_record(const Record& record) {
  if (std::exchange(version_, record.version) == record.version) return;
  timeout_ = record.policy.group_failover_timeout * kMillisecond;
  roster_ = record.roster;
  intended_.reset();
  proposed_ = false;
  std::erase_if(replicas_, [&](const auto& entry) {
    return record.find(entry.first) == nullptr && !roster_.eligible.contains(entry.first);
  });
}

void Leader::on_report(const Report& report, Micros now) {
  if (report.state.epoch != epoch_) return;
  Replica& replica = replicas_[report.from];
  replica.heard_at = now;
  if (report.answer && report.answer->sent_at > replica.answered.sent_at)
    replica.answered = *report.answer;
}

void Leader::on_ack(const MemberId& member, Incarnation incarnation, int64_t offset) {
  Replica& replica = replicas_[member];
  if (std::exchange(replica.incarnation, incarnation) != incarnation) {
    replica.acknowledged = -1;
    replica.current_at.reset();
  }
  if (!std::exchange(replica.linked, true)) replica.goal.reset();
  replica.acknowledged = std::max(replica.acknowledged, offset);
}

void Leader::on_link_lost(const MemberId& member) {
  if (const auto found = replicas_.find(member); found != replicas_.end())
    found->second.linked = false;
}

int64_t Leader::advance(int64_t end, Micros now) {
  for (auto& [id, replica] : replicas_) {
    if (!replica.linked) continue;
    const bool reached = replica.goal && replica.acknowledged >= *replica.goal;
    if (reached) replica.current_at = replica.goal_at;
    if (replica.acknowledged >= end) replica.current_at = now;
    if (reached || !replica.goal) std::tie(replica.goal, replica.goal_at) = std::pair(end, now);
  }
  if (now >= lease_end()) return committed_;
  int64_t held = std::min(end, held_by(roster_, roster_.acks));
  if (intended_) held = std::min(held, held_by(*intended_, intended_->acks));
  return committed_ = std::max(committed_, held);
}

Micros Leader::lease_end() const {
  return std::min(lease_from(roster_), intended_ ? lease_from(*intended_) : INT64_MAX);
}

// A tenth is given up, for clocks that run at different rates.
Micros Leader::lease_from(const Roster& roster) const {
  return reached_by(roster, roster.lease_quorum(), [&](const MemberId& member) {
    const auto found = replicas_.find(member);
    if (found == replicas_.end()) return INT64_MIN;
    const Report::Heartbeat& answered = found->second.answered;
    return answered.sent_at + (std::min(answered.promise, timeout_) / 10 * 9);
  });
}

int64_t Leader::held_by(const Roster& roster, size_t copies) const {
  return reached_by(roster, copies, [&](const MemberId& member) {
    const auto found = replicas_.find(member);
    return found == replicas_.end() ? -1 : found->second.acknowledged;
  });
}

bool Leader::can_commit(Micros now) const {
  const auto present = std::ranges::count_if(roster_.eligible, [&](const MemberId& member) {
    const auto found = replicas_.find(member);
    return found != replicas_.end() && found->second.linked &&
           now - found->second.heard_at < timeout_;
  });
  return static_cast<size_t>(present) >= roster_.acks;
}

bool Leader::is_responsive(const MemberId& member, Micros since) const {
  const auto found = replicas_.find(member);
  return found != replicas_.end() && found->second.current_at > since &&
         found->second.answered.sent_at > since;
}

bool Leader::is_healthy(const MemberId& member, Micros now) const {
  return is_responsive(member, now - (timeout_ / 2)) && replicas_.at(member).linked;
}

std::optional<Incarnation> Leader::holder_of(const MemberId& member, int64_t offset) const {
  const auto found = replicas_.find(member);
  if (found == replicas_.end() || found->second.acknowledged < offset) return std::nullopt;
  return found->second.incarnation;
}

// It takes more to become eligible than to stay so, lest a slow replica come and go.
Roster Leader::ideal_roster(const Record& record, Micros now) const {
  const size_t wanted_acks = record.policy.group_sync_replicas;
  // One that the lease rests on is given up before the lease runs out.
  const Micros patience = lease_end() < now + (timeout_ / 4) ? timeout_ / 4 * 3 : timeout_;
  const bool is_new_term = now - began_at_ < patience;
  const MemberInfo* self = record.find(record.primary);
  std::set<MemberId> fit;
  std::set<MemberId> fit_elsewhere;
  for (const MemberInfo& member : record.members) {
    const bool stays = roster_.eligible.contains(member.id) &&
                       (is_new_term || is_responsive(member.id, now - patience));
    if (!stays && !is_healthy(member.id, now)) continue;
    fit.insert(member.id);
    if (self != nullptr && member.zone != self->zone) fit_elsewhere.insert(member.id);
  }
  if (fit_elsewhere.size() >= std::max<size_t>(wanted_acks, 1)) fit = std::move(fit_elsewhere);

  if (record.policy.group_durability == Durability::kPreferred) {
    const size_t floor = is_new_term ? roster_.acks : 0;
    return {.acks = std::min(wanted_acks, std::max(fit.size(), floor)), .eligible = std::move(fit)};
  }
  if (fit.size() < wanted_acks) fit.insert(roster_.eligible.begin(), roster_.eligible.end());
  return {.acks = wanted_acks, .eligible = std::move(fit)};
}

std::optional<Roster> Leader::review_roster(const Record& record, Micros now) {
  if (proposed_) return intended_;
  intended_.reset();
  Roster ideal = ideal_roster(record, now);
  if (ideal == roster_) return std::nullopt;
  const size_t copies = std::min(ideal.acks, ideal.eligible.size());
  proposed_ = held_by(ideal, copies) >= std::max(committed_, start_);
  intended_ = std::move(ideal);
  return proposed_ ? intended_ : std::nullopt;
}

void Leader::leave_roster() {
  if (!proposed_) intended_.reset();
}

}  // namespace baton::group
