#include <array>

#include "group/rules/member.h"

namespace baton::group {

std::string Member::own_obstacle() const {
  if (!record_ && status_.store == StoreState::kMissing) {
    return identity_.known_group.empty() ? "the group has no record yet, and a replica does not "
                                           "found one. Configure its primary"
                                         : "the group's record is missing. Restore it";
  }
  if (!record_)
    return fmt::format("the group's store is {}. {}", name_of(status_.store), store_problem_);
  if (record_->was_removed(identity_.self.id)) return "this member has been removed from the group";
  if (foreign_) {
    return "this node's data is not from the group's history, and will not be overwritten. Stop it "
           "and move its data files away";
  }
  if (is_outsider() && record_->members.size() >= Record::kMostMembers) return "the group is full";
  return "";
}

void Member::assess() {
  using enum Status::State;
  const auto conclude = [&](Status::State state, std::string obstacle = "") {
    status_.state = state;
    status_.obstacle = std::move(obstacle);
  };
  if (!record_ && (status_.store == StoreState::kUnknown ||
                   (binding_ && status_.store == StoreState::kMissing)))
    return conclude(kFailingOver);
  if (std::string obstacle = own_obstacle(); !obstacle.empty())
    return conclude(kBlocked, std::move(obstacle));

  if (!record_->electing && !has_lost_primary()) {
    const auto heard = heard_.find(record_->primary);
    Report::State primary = leader_ ? last_said_ : Report::State{};
    if (!leader_ && heard != heard_.end()) primary = heard->second.report.state;
    if (!primary.leading || primary.epoch != record_->epoch) return conclude(kFailingOver);
    if (!primary.serving) {
      return conclude(kDegraded,
                      "the primary has too few replicas to take writes. Start more or use "
                      "GROUP SET group-durability preferred");
    }
    const bool is_fresh = leader_ || local_.now - primary_heard_at_ < timeout() / 2;
    return conclude(primary.all_caught_up && primary.version == record_->version && is_fresh &&
                            !is_outsider()
                        ? kStable
                        : kDegraded);
  }

  // The others' reports are on their way for a moment yet.
  const Micros since = record_->electing ? epoch_seen_at_ : primary_heard_at_ + timeout();
  if (local_.now - since < 4 * interval()) return conclude(kFailingOver);
  if (!store_is_ok()) {
    return conclude(kBlocked, fmt::format("the primary is lost and the group's store is {}. {}",
                                          name_of(status_.store), store_problem_));
  }
  std::string obstacle = record_->electing ? "" : policy_obstacle();
  if (obstacle.empty() && record_->forced.empty()) obstacle = finding_.obstacle;
  if (!obstacle.empty()) return conclude(kBlocked, std::move(obstacle));
  const MemberInfo* awaited =
      record_->find(record_->forced.empty() ? finding_.candidate : record_->forced);
  if (awaited == nullptr || local_.now - since < 2 * timeout()) return conclude(kFailingOver);
  conclude(kFailingOver,
           fmt::format("waiting for {} to catch up and take over. See GROUP STATUS there",
                       awaited->address.text()));
}

std::string_view name_of(Status::State state) {
  constexpr std::array<std::string_view, 4> kNames = {"stable", "degraded", "failing-over",
                                                      "blocked"};
  return kNames[static_cast<size_t>(state)];
}

std::string_view name_of(StoreState state) {
  constexpr std::array<std::string_view, 7> kNames = {"unknown", "ok",      "down",    "damaged",
                                                      "missing", "foreign", "outdated"};
  return kNames[static_cast<size_t>(state)];
}

}  // namespace baton::group
