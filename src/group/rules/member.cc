#include "group/rules/member.h"

#include <algorithm>

namespace baton::group {

Member::Member(Identity identity, Micros now)
    : identity_(std::move(identity)), local_{.now = now}, next_read_at_(now) {}

Micros Member::timeout() const {
  return (record_ ? record_->policy : identity_.policy).group_failover_timeout * kMillisecond;
}

Micros Member::interval() const { return std::min(timeout() / 10, 50 * kMillisecond); }

void Member::on_store(StoreAnswer answer, Micros now) {
  using enum StoreAnswer::Kind;
  store_busy_ = false;
  store_problem_ = std::move(answer.problem);
  const std::string& own_group = identity_.known_group;
  if (answer.kind == kFailed) {
    status_.store = StoreState::kDown;
  } else if (answer.kind == kUnreadable) {
    status_.store = StoreState::kDamaged;
  } else if (answer.kind == kMissing) {
    status_.store = StoreState::kMissing;
  } else if (answer.record.name != identity_.group_name ||
             (!own_group.empty() && answer.record.group_id != own_group)) {
    status_.store = StoreState::kForeign;
  } else if (answer.record.version < version_when_asked_) {
    status_.store = StoreState::kOutdated;
  } else {
    status_.store = StoreState::kOk;
    adopt(std::move(answer.record), now);
  }
  next_read_at_ = now + (store_is_ok() ? std::min(timeout(), kSecond) / 2 : 2 * interval());
}

void Member::adopt(Record record, Micros now) {
  if (record_ && record.version <= record_->version) return;
  if (!record_) {
    // Its earlier run may have promised a primary something just before it ended.
    bound_until_ = now + (record.policy.group_failover_timeout * kMillisecond);
    identity_.known_group = record.group_id;
  }
  if (!record_ || record.epoch != record_->epoch || record.electing != record_->electing) {
    epoch_seen_at_ = primary_heard_at_ = now;
    primary_is_up_ = false;
    answer_.reset();
    if (!intact_) intact_at_.reset();
  }
  record_ = std::move(record);
  binding_.reset();
  std::erase_if(heard_, [&](const auto& entry) {
    return record_->find(entry.first) == nullptr && !record_->roster.eligible.contains(entry.first);
  });
  if (!is_primary()) return leader_.reset();
  intact_ = true;
  if (!leader_ || leader_->epoch() != record_->epoch) leader_.emplace(*record_, now);
  leader_->on_record(*record_);
}

// Nothing is believed before the store has been read once. An earlier run may have frozen for an
// epoch that these peers have not heard of, and the store is what remembers it.
void Member::on_report(const Report& report, Micros now) {
  if (!record_ || report.group_id != record_->group_id || report.to != identity_.self.id) return;
  if (report.record && report.record->group_id == record_->group_id) adopt(*report.record, now);
  if (report.state.version > record_->version) report_due_ = true;
  if (record_->find(report.from) == nullptr && !record_->roster.eligible.contains(report.from))
    return;

  Heard& heard = heard_[report.from];
  report_due_ |=
      heard.report.incarnation != report.incarnation || report.state.version < record_->version;
  heard = {.report = report, .at = now};
  heard.report.record.reset();
  if (leader_) leader_->on_report(report, now);
  on_heartbeat(report, now);
}

// A primary that cannot hear this replica is as good as gone to it.
void Member::on_heartbeat(const Report& report, Micros now) {
  if (!report.heartbeat || record_->electing || report.state.epoch != record_->epoch ||
      report.from != record_->primary || report.heartbeat->heard != identity_.incarnation) {
    return;
  }
  primary_is_up_ = true;
  primary_heard_at_ = now;
  answer_ = report.heartbeat;
  answer_due_ = true;
  bound_until_ = std::max(bound_until_, now + report.heartbeat->promise);
  if (!intact_at_) intact_at_ = report.position;
}

void Member::move_to(const io::Endpoint& address) {
  identity_.self.address = address;
  joined_ = false;
}

Output Member::step(const Local& local) {
  observe(local);
  Output output{.role = choose_role()};
  if (output.role != local.role) return output;
  answer_requests();
  output.store = talk_to_store();
  output.reports = make_reports();
  output.evacuate_to = choose_refuge();
  assess();
  return output;
}

void Member::observe(const Local& local) {
  if (local.now - local_.now > timeout() / 4) quiet_until_ = local.now + (2 * interval());
  if (!local.disk_ok) disk_failures_.add(local_.now, local.now);
  local_ = local;
  if (!record_) return;

  const auto position = position_in(*record_, stream_name(), local.offset);
  position_ = position.value_or(Position{});
  foreign_ = !position && local.has_data && !is_primary();
  if (intact_at_ && position_.epoch == intact_at_->epoch && position_.offset >= intact_at_->offset)
    intact_ = true;
  if (leader_ && local.role.kind == Role::Kind::kLeading) leader_->advance(local.offset, local.now);

  finding_ = {};
  if (record_->electing || has_lost_primary()) finding_ = examine(*record_, reports());
}

// Data that has no place in any stream is like no other member's.
std::string_view Member::stream_name() const {
  return local_.stream.empty() ? identity_.self.id : local_.stream;
}

bool Member::is_primary() const {
  return record_ && !record_->electing && record_->primary == identity_.self.id &&
         record_->incarnation == identity_.incarnation;
}

// A removed member is told nothing more, but acknowledges and vouches for as long as it is
// eligible.
bool Member::is_outsider() const {
  const MemberId& self = identity_.self.id;
  return !record_ || (record_->find(self) == nullptr && !record_->roster.eligible.contains(self));
}

// The last heartbeat may have left an interval before the primary fell silent.
bool Member::has_lost_primary() const {
  if (!record_ || record_->electing || is_primary()) return false;
  if (record_->primary == identity_.self.id) return true;
  const auto heard = heard_.find(record_->primary);
  if (heard != heard_.end() && is_recent(heard->second) &&
      has_restarted(*record_, heard->second.report)) {
    return true;
  }
  return !just_woke() && local_.now - primary_heard_at_ > timeout() + interval();
}

Role Member::choose_role() const {
  if (!record_) return local_.role;
  if (is_primary()) return {.kind = Role::Kind::kLeading, .epoch = record_->epoch};
  const MemberId& self = identity_.self.id;
  Role role{.epoch = record_->epoch};
  bool follows = primary_is_up_;
  if (!record_->electing) {
    role.source = record_->primary;
  } else if (!binding_ && finding_.candidate == self &&
             record_->rank(finding_.witnesses.at(finding_.furthest).position) >
                 record_->rank(position_)) {
    role.source = finding_.furthest;
    follows = true;
  }
  const MemberInfo* source = record_->find_even_removed(role.source);
  if (source == nullptr || role.source == self) return {.epoch = record_->epoch};
  role.address = source->address;
  if (!follows || foreign_ || is_outsider()) return role;
  role.kind = Role::Kind::kFollowing;
  role.source_incarnation =
      record_->electing ? finding_.witnesses.at(role.source).incarnation : record_->incarnation;
  return role;
}

Ticket Member::ticket_for(const Role& role) const {
  return {.group_id = identity_.known_group,
          .epoch = role.epoch,
          .source = role.source,
          .source_incarnation = role.source_incarnation,
          .member = identity_.self.id,
          .incarnation = identity_.incarnation};
}

Result<> Member::admit(const Ticket& ticket) const {
  if (!record_ || ticket.group_id != record_->group_id)
    return fail("this node is not in that group");
  if (ticket.source != identity_.self.id) return fail("this node is another member");
  if (ticket.source_incarnation != identity_.incarnation) return fail("this node has restarted");
  if (ticket.epoch != local_.role.epoch) return fail("this node is in epoch {}", local_.role.epoch);
  return {};
}

bool Member::is_recent(const Heard& heard) const {
  return record_ && heard.report.state.epoch == record_->epoch && local_.now - heard.at < timeout();
}

Reports Member::peers() const {
  Reports reports;
  for (const auto& [id, heard] : heard_) {
    if (is_recent(heard)) reports.emplace(id, heard.report);
  }
  return reports;
}

Reports Member::reports() const {
  Reports all = peers();
  if (record_) all[identity_.self.id] = own_report();
  return all;
}

Report::State Member::own_state() const {
  const Record& record = *record_;
  const auto caught_up = [&](const MemberInfo& member) {
    return member.id == record.primary || leader_->is_healthy(member.id, local_.now);
  };
  const bool sound = !local_.unsound && !foreign_;
  return {
      .version = record.version,
      .epoch = record.epoch,
      .leading = leader_.has_value(),
      .serving = leader_ && local_.now < leader_->lease_end() && leader_->can_commit(local_.now),
      .all_caught_up = leader_ && std::ranges::all_of(record.members, caught_up),
      .lost_primary = has_lost_primary(),
      .frozen = record.electing && local_.role.epoch == record.epoch,
      .unbound = record.electing && local_.now >= bound_until_,
      .intact = intact_ && sound,
      .settled = record.electing && local_.settled,
      .has_data = record.electing && local_.has_data && !foreign_,
      .unsound = !sound,
      .can_lead = local_.priority > 0 && sound && store_is_ok() &&
                  record.find(identity_.self.id) != nullptr,
      .disk_ok = local_.disk_ok,
      .priority = local_.priority};
}

Report Member::own_report() const {
  return {.group_id = record_->group_id,
          .from = identity_.self.id,
          .incarnation = identity_.incarnation,
          .state = own_state(),
          .position = position_,
          .answer = answer_};
}

std::vector<Report> Member::make_reports() {
  if (is_outsider()) return {};
  const Report::State state = own_state();
  const bool to_all =
      std::exchange(report_due_, false) || state != last_said_ || local_.now >= next_report_at_;
  const bool to_primary = std::exchange(answer_due_, false);
  if (to_all) next_report_at_ = local_.now + (interval() / 10 * 9);
  last_said_ = state;
  if (!to_all && !to_primary) return {};

  std::vector<Report> reports;
  reports.reserve(record_->members.size());
  const Report own = own_report();
  for (const MemberInfo& member : record_->members) {
    const MemberId& receiver = member.id;
    if (receiver == own.from || (!to_all && receiver != record_->primary)) continue;
    Report& report = reports.emplace_back(own);
    report.to = receiver;
    const auto heard = heard_.find(receiver);
    const bool is_heard =
        heard != heard_.end() && (local_.now - heard->second.at < timeout() || just_woke());
    if (is_heard && heard->second.report.state.version < record_->version) report.record = record_;
    if (!leader_) continue;
    report.heartbeat = {.sent_at = local_.now,
                        .promise = timeout(),
                        .heard = is_heard ? heard->second.report.incarnation : 0};
  }
  return reports;
}

}  // namespace baton::group
