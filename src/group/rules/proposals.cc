#include <algorithm>

#include "base/check.h"
#include "base/text.h"
#include "group/rules/member.h"

namespace baton::group {
namespace {

std::string describe(const Record& record, const MemberId& id) {
  const MemberInfo* member = record.find_even_removed(id);
  return member == nullptr ? id : member->address.text();
}

std::string describe(const Record& record, const Roster& roster) {
  std::vector<std::string> names;
  names.reserve(roster.eligible.size());
  for (const MemberId& id : roster.eligible) names.push_back(describe(record, id));
  return fmt::format("writes wait for {} of [{}]", roster.acks, join(names, " "));
}

}  // namespace

void Member::edit(Edit edit, Done done) {
  BATON_CHECK(has_room_for_edit());
  requests_.push_back({.edit = std::move(edit), .done = std::move(done)});
}

void Member::force_promotion(Done done) {
  edit(
      [this](Record& record, UnixMs time) -> Result<> {
        const MemberId& self = identity_.self.id;
        if (is_primary() || (record.electing && record.forced == self)) return {};
        if (foreign_ || record.find(self) == nullptr)
          return fail("this node has not joined the group");
        if (!record.electing) ++record.epoch;
        record.electing = true;
        record.forced = self;
        record.add_event(time, "failover-started", self, "GROUP PROMOTE FORCE");
        return {};
      },
      [this, done = std::move(done)](const Result<>& result) {
        if (result && !on_forced_) {
          on_forced_ = done;
        } else {
          done(result);
        }
      });
}

// A report may have ended the term since the last step, which the node cannot know yet.
void Member::hand_over(const MemberId& target, Done done) {
  BATON_CHECK(!handover_ && local_.role.kind == Role::Kind::kLeading);
  handover_ = {.target = target, .from = local_.role.epoch, .done = std::move(done)};
}

// Only another swap can make sure that one in doubt is never applied.
void Member::abort_handover() {
  if (!handover_) return;
  handover_->aborted = true;
  if (binding_ && handover_->proposed) binding_ = record_->successor();
}

void Member::answer_requests() {
  while (!requests_.empty()) {
    Record edited;
    if (record_) edited = *record_;
    Result<> result = store_is_ok()
                          ? requests_.front().edit(edited, local_.wall_time)
                          : fail("the group's store is {}, and the change may or may not be made",
                                 name_of(status_.store));
    if (result && edited != record_) break;
    const Done done = std::move(requests_.front().done);
    requests_.pop_front();
    done(result);
  }

  if (on_forced_ && (!store_is_ok() || record_->forced != identity_.self.id)) {
    std::exchange(on_forced_, nullptr)(
        is_primary() ? Result<>() : fail("this member has not been promoted: see GROUP STATUS"));
  }

  if (handover_) answer_handover();
}

void Member::answer_handover() {
  if (binding_ && handover_->proposed) return;
  if (record_->epoch == handover_->from) {
    const bool possible = store_is_ok() && record_->find(handover_->target) != nullptr && leader_ &&
                          leader_->holder_of(handover_->target, local_.offset);
    if (possible && !handover_->aborted) return;
    std::exchange(handover_, {})->done(fail("the group's record was not changed"));
  } else if (primary_is_up_ || record_->electing || record_->epoch > handover_->from + 1 ||
             has_lost_primary()) {
    const bool named =
        handover_->proposed &&
        std::ranges::count(record_->terms, handover_->from + 1, &Term::epoch) > 0 &&
        (record_->primary == handover_->target || record_->epoch > handover_->from + 1);
    std::exchange(handover_, {})->done(named ? Result<>() : fail("a failover came first"));
  }
}

std::optional<StoreRequest> Member::talk_to_store() {
  if (store_busy_) return std::nullopt;
  const bool may_try = store_is_ok() || (!record_ && status_.store == StoreState::kMissing) ||
                       local_.now >= next_read_at_;
  StoreRequest request;
  if (may_try) request.swap = binding_ ? binding_ : propose();
  if (!request.swap && local_.now < next_read_at_) return std::nullopt;
  store_busy_ = true;
  version_when_asked_ = record_ ? record_->version : 0;
  return request;
}

std::optional<Record> Member::propose() {
  if (!record_) return binding_ = propose_founding();
  if (!store_is_ok()) {
    if (leader_) leader_->leave_roster();
    return std::nullopt;
  }
  if (handover_) return binding_ = propose_handover();
  if (auto next = propose_joining()) return next;
  if (auto next = propose_edit()) return next;
  if (leader_) return binding_ = propose_roster();
  return record_->electing ? binding_ = propose_promotion() : propose_election();
}

std::optional<Record> Member::propose_founding() const {
  if (status_.store != StoreState::kMissing || !identity_.known_group.empty() ||
      identity_.new_group.empty()) {
    return std::nullopt;
  }
  const GroupPolicy& policy = identity_.policy;
  Record first;
  first.group_id = identity_.new_group;
  first.name = identity_.group_name;
  first.version = first.epoch = 1;
  first.members = {identity_.self};
  first.policy = policy;
  first.origin = stream_name();
  first.begin_term(identity_.self.id, identity_.incarnation, {.offset = local_.offset});
  if (policy.group_durability == Durability::kRequired)
    first.roster.acks = policy.group_sync_replicas;
  first.add_event(local_.wall_time, "founded", identity_.self.id, identity_.self.address.text());
  return first;
}

// Once in a run, or a move, so that two nodes on copies of one directory do not fight over the
// address.
std::optional<Record> Member::propose_joining() {
  const MemberInfo& self = identity_.self;
  const MemberInfo* listed = record_->find(self.id);
  joined_ |= listed != nullptr && *listed == self;
  const bool may_enter =
      !foreign_ && !record_->was_removed(self.id) && record_->members.size() < Record::kMostMembers;
  if (joined_ || (listed == nullptr && !may_enter)) return std::nullopt;
  Record next = record_->successor();
  if (listed == nullptr) next.members.push_back(self);
  *std::ranges::find(next.members, self.id, &MemberInfo::id) = self;
  next.add_event(local_.wall_time, listed == nullptr ? "joined" : "moved", self.id,
                 self.address.text());
  return next;
}

std::optional<Record> Member::propose_edit() {
  if (requests_.empty()) return std::nullopt;
  Record next = record_->successor();
  if (!requests_.front().edit(next, local_.wall_time)) return std::nullopt;
  return next;
}

std::optional<Record> Member::propose_roster() {
  const auto roster = just_woke() ? std::nullopt : leader_->review_roster(*record_, local_.now);
  if (!roster) return std::nullopt;
  Record next = record_->successor();
  next.roster = *roster;
  next.add_event(local_.wall_time, "eligible", next.primary, describe(next, *roster));
  return next;
}

// Those that have the whole stream are eligible from the start, this node among them.
std::optional<Record> Member::propose_handover() {
  const auto target = leader_ ? leader_->holder_of(handover_->target, local_.offset) : std::nullopt;
  if (!target || handover_->aborted) return std::nullopt;
  handover_->proposed = true;
  Record next = record_->successor();
  ++next.epoch;
  next.begin_term(handover_->target, *target, position_);
  for (const MemberInfo& member : next.members) {
    const bool has_all = member.id == identity_.self.id
                             ? local_.settled
                             : leader_->holder_of(member.id, local_.offset).has_value();
    if (has_all && member.id != next.primary) next.roster.eligible.insert(member.id);
  }
  next.add_event(
      local_.wall_time, "handoff", next.primary,
      fmt::format("from {} to {}", identity_.self.address.text(), describe(next, next.primary)));
  return next;
}

std::string Member::policy_obstacle() const {
  const GroupPolicy& policy = record_->policy;
  if (!policy.group_auto_failover) {
    return "group-auto-failover is off. Use GROUP SET group-auto-failover yes or GROUP PROMOTE "
           "FORCE";
  }
  if (policy.group_max_failovers != 0 && record_->failover_count >= policy.group_max_failovers) {
    return "group-max-failovers has been reached. Use GROUP RESET-COUNT";
  }
  return "";
}

// The first phase. It is always safe, and waits for a quorum only so as not to stop a primary that
// could not be replaced.
std::optional<Record> Member::propose_election() const {
  if (!finding_.safe || finding_.candidate.empty() || is_outsider() || !policy_obstacle().empty()) {
    return std::nullopt;
  }
  Record next = record_->successor();
  ++next.epoch;
  next.electing = true;
  next.add_event(local_.wall_time, "failover-started", next.primary,
                 describe(next, next.primary) + " was lost");
  return next;
}

// The second phase. A member only ever proposes itself, since it alone knows where it stands.
std::optional<Record> Member::propose_promotion() const {
  const MemberId& self = identity_.self.id;
  // That is long enough for any member that can be reached to report, and, where an operator has
  // overridden the quorum, for a lease that rests on such members to end.
  const bool has_waited = local_.now - epoch_seen_at_ > timeout() && !just_woke();
  const bool may_decide = finding_.safe ? !finding_.may_be_bettered || has_waited
                                        : record_->forced == self && has_waited;
  if (!may_decide || finding_.candidate != self || local_.role.kind != Role::Kind::kDetached) {
    return std::nullopt;
  }
  const Position own = record_->rank(position_);
  if (record_->rank(finding_.witnesses.at(finding_.furthest).position) > own) return std::nullopt;

  Record next = record_->successor();
  if (next.forced.empty() && next.primary != self) ++next.failover_count;
  next.begin_term(self, identity_.incarnation, position_);
  for (const auto& [id, report] : finding_.witnesses) {
    const bool has_all =
        own != Position{} && record_->rank(report.position) == own && report.state.settled;
    if (id != self && has_all && next.find(id) != nullptr) next.roster.eligible.insert(id);
  }
  if (next.policy.group_durability == Durability::kPreferred) {
    next.roster.acks = std::min(next.roster.acks, finding_.witnesses.size() - 1);
  }
  const bool possible_loss = finding_.possible_loss || record_->forced == self;
  next.add_event(local_.wall_time, record_->forced == self ? "forced" : "promoted", self,
                 identity_.self.address.text() + (possible_loss ? ", with possible loss" : ""));
  return next;
}

// The replica to hand over to, if the disk has been failing for 60% of the period.
std::optional<MemberId> Member::choose_refuge() {
  const Micros period = record_ ? record_->policy.group_disk_failure_period * kMillisecond : 0;
  const Micros failing = disk_failures_.total_since(local_.now - period);
  if (!leader_ || handover_ || period == 0 || failing * 10 < period * 6 || !store_is_ok())
    return std::nullopt;

  std::optional<Report> best;
  for (const auto& [id, report] : peers()) {
    if (record_->find(id) == nullptr || !report.state.disk_ok || !report.state.can_lead ||
        !leader_->is_healthy(id, local_.now))
      continue;
    if (!best || report.state.priority < best->state.priority) best = report;
  }
  if (!best) return std::nullopt;
  disk_failures_.clear();
  return best->from;
}

}  // namespace baton::group
