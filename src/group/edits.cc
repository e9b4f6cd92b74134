#include "group/edits.h"

#include "config/settings.h"

namespace baton::group {
namespace {

// Under `required`, writes would stop for good.
Result<> check_enough_members(const Record& record) {
  const GroupPolicy& policy = record.policy;
  if (policy.group_durability == Durability::kPreferred ||
      policy.group_sync_replicas < record.members.size())
    return {};
  return fail("group-sync-replicas {} needs {} members, and there would be {}",
              policy.group_sync_replicas, policy.group_sync_replicas + 1, record.members.size());
}

}  // namespace

Result<> change_policy(Record& record, UnixMs time, const Setting& setting,
                       const std::string& value) {
  Settings scratch;
  static_cast<GroupPolicy&>(scratch) = record.policy;
  if (const auto parsed = setting.type.parse(scratch, {&value, 1}); !parsed) {
    return fail("bad value for '{}': {}", setting.name, parsed.message());
  }
  const GroupPolicy before = std::exchange(record.policy, scratch);
  if (before == record.policy) return {};
  record.add_event(time, "setting", "",
                   fmt::format("{} {}", setting.name, setting.type.format(scratch)));
  const bool asks_for_more = record.policy.group_sync_replicas > before.group_sync_replicas ||
                             record.policy.group_durability < before.group_durability;
  return asks_for_more ? check_enough_members(record) : Result<>();
}

Result<> remove_member(Record& record, UnixMs time, const MemberId& id) {
  const MemberInfo* member = record.find(id);
  if (member == nullptr) return {};
  if (id == record.primary)
    return fail("that member is the primary, or was the last: it needs a successor first");
  record.add_event(time, "removed", id, member->address.text());
  record.remove(id);
  return record.roster.eligible.contains(id) ? check_enough_members(record) : Result<>();
}

Result<> reset_failover_count(Record& record, UnixMs time) {
  if (std::exchange(record.failover_count, 0) != 0) {
    record.add_event(time, "count-reset", "", "GROUP RESET-COUNT");
  }
  return {};
}

}  // namespace baton::group
