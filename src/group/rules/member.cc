#include "group/rules/member.h"

#include <algorithm>

namespace baton::group {

Member::Member(Identity identity, Micros now, Safeguards safeguards)
    : identity_(std::move(identity)),
      safeguards_(safeguards),
      local_{.now = now},
      next_read_at_(now) {}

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
    status_.store = "down";
  } else if (answer.kind == kUnreadable) {
    status_.store = "damaged";
  } else if (answer.kind == kMissing) {
    status_.store = "missing";
  } else if (answer.record.name != identity_.group_name ||
             (!own_group.empty() && answer.record.group_id != own_group)) {
    status_.store = "foreign";
  } else if (answer.record.version < version_when_asked_) {
    status_.store = "outdated";
  } else {
    status_.store = "ok";
    adopt(std::move(answer.record), now);
  }
  next_read_at_ = now + (status_.store == "ok" ? std::min(timeout(), kSecond) / 2 : 2 * interval());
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

Output Member::step(const Local& local) {
  observe(local);
  Output output{.role = choose_role()};
  if (output.role != local.role) return output;
  answer_requests();
  output.store = talk_to_store();
  output.reports = make_reports();
  output.evacuate_to = watch_disk();
  assess();
  return output;
}

void Member::observe(const Local& local) {
  if (local.now - local_.now > timeout() / 4) quiet_until_ = local.now + (2 * interval());
  if (!local.disk_ok && local.now > local_.now)
    disk_failures_.emplace_back(local.now, local.now - local_.now);
  local_ = local;
  if (!record_) return;

  const auto position = position_in(*record_, local.stream, local.offset);
  position_ = position.value_or(Position{});
  foreign_ = !position && local.has_data && !is_primary();
  if (intact_at_ && position_.epoch == intact_at_->epoch && position_.offset >= intact_at_->offset)
    intact_ = true;
  if (leader_ && local.role.kind == Role::Kind::kLeading) leader_->advance(local.offset, local.now);

  finding_ = {};
  if (record_->electing || has_lost_primary()) finding_ = examine(*record_, reports(), safeguards_);
}

bool Member::is_primary() const {
  return record_ && !record_->electing && record_->primary == identity_.self.id &&
         (record_->incarnation == identity_.incarnation || !safeguards_.restart);
}

// A removed member serves on for as long as the primary still counts on it.
bool Member::is_outsider() const {
  const MemberId& self = identity_.self.id;
  return !record_ || (record_->find(self) == nullptr && !record_->roster.eligible.contains(self));
}

// The last heartbeat may have left an interval before the primary fell silent.
bool Member::has_lost_primary() const {
  if (!record_ || record_->electing || is_primary()) return false;
  if (record_->primary == identity_.self.id || primary_has_restarted(*record_, peers()))
    return true;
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
  const MemberInfo* source = record_->find(role.source);
  if (source == nullptr || role.source == self) return {.epoch = record_->epoch};
  role.address = source->address;
  if (follows && !foreign_ && !is_outsider()) role.kind = Role::Kind::kFollowing;
  return role;
}

Reports Member::peers() const {
  Reports reports;
  for (const auto& [id, heard] : heard_) {
    if (record_ && heard.report.state.epoch == record_->epoch &&
        local_.now - heard.at < timeout()) {
      reports[id] = heard.report;
    }
  }
  return reports;
}

Reports Member::reports() const {
  Reports all = peers();
  if (record_) all[identity_.self.id] = own_report();
  return all;
}

Report Member::own_report() const {
  const Record& record = *record_;
  const auto caught_up = [&](const MemberInfo& member) {
    return member.id == record.primary || leader_->is_healthy(member.id, local_.now);
  };
  const bool sound = !local_.unsound && !foreign_;
  return {.group_id = record.group_id,
          .from = identity_.self.id,
          .incarnation = identity_.incarnation,
          .state = {.version = record.version,
                    .epoch = record.epoch,
                    .leading = leader_.has_value(),
                    .serving = leader_ && local_.now < leader_->lease_end() &&
                               leader_->can_commit(local_.now),
                    .all_caught_up = leader_ && std::ranges::all_of(record.members, caught_up),
                    .lost_primary = has_lost_primary(),
                    .frozen = record.electing && local_.role.epoch == record.epoch,
                    .unbound = record.electing && local_.now >= bound_until_,
                    .intact = intact_ && sound,
                    .settled = record.electing && local_.settled,
                    .unsound = !sound,
                    .can_lead = local_.priority > 0 && sound && status_.store == "ok" &&
                                record.find(identity_.self.id) != nullptr,
                    .disk_ok = local_.disk_ok,
                    .priority = local_.priority},
          .position = position_,
          .answer = answer_};
}

std::vector<Report> Member::make_reports() {
  if (is_outsider()) return {};
  const Report own = own_report();
  const bool to_all =
      std::exchange(report_due_, false) || own.state != last_said_ || local_.now >= next_report_at_;
  const bool to_primary = std::exchange(answer_due_, false);
  if (to_all) next_report_at_ = local_.now + (interval() / 10 * 9);
  last_said_ = own.state;

  std::set<MemberId> receivers = record_->roster.eligible;
  for (const MemberInfo& member : record_->members) receivers.insert(member.id);
  receivers.erase(identity_.self.id);
  std::vector<Report> reports;
  for (const MemberId& receiver : receivers) {
    if (!to_all && !(to_primary && receiver == record_->primary)) continue;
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
