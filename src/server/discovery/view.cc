#include "server/discovery/view.h"

#include <algorithm>

namespace baton {
namespace {

using std::to_string;

SentinelView::Fields identify(std::string name, const group::MemberInfo& member, uint16_t port,
                              std::string flags) {
  return {{"name", std::move(name)},
          {"ip", member.address.host},
          {"port", to_string(port)},
          {"runid", member.id},
          {"flags", std::move(flags)}};
}

}  // namespace

SentinelView::SentinelView(const group::Membership& membership) : record_(membership.record()) {
  if (record_ == nullptr) return;
  self_ = membership.member()->identity().self.id;
  reports_ = membership.member()->reports();
}

const group::Report* SentinelView::report_of(const group::MemberId& member) const {
  const auto found = reports_.find(member);
  return found == reports_.end() ? nullptr : &found->second;
}

std::optional<io::Endpoint> SentinelView::serving_primary() const {
  const group::Report* report =
      known() && !record_->electing ? report_of(record_->primary) : nullptr;
  if (report == nullptr || !report->state.serving) return std::nullopt;
  return record_->find(record_->primary)->address;
}

std::vector<io::Endpoint> SentinelView::replica_addresses() const {
  std::vector<io::Endpoint> addresses;
  for (const group::MemberInfo& member : record_->members) {
    if (member.id != record_->primary) addresses.push_back(member.address);
  }
  return addresses;
}

size_t SentinelView::reachable_eligible() const {
  return static_cast<size_t>(
      std::ranges::count_if(record_->roster.eligible, [&](const auto& member) {
        return report_of(member) != nullptr && report_of(member)->state.intact;
      }));
}

SentinelView::Fields SentinelView::primary() const {
  const group::MemberInfo& member = *record_->find(record_->primary);
  Fields fields = identify(record_->name, member, member.address.port,
                           serving_primary() ? "master" : "s_down,master");
  fields.insert(fields.end(),
                {{"down-after-milliseconds", to_string(record_->policy.group_failover_timeout)},
                 {"role-reported", "master"},
                 {"config-epoch", to_string(record_->epoch)},
                 {"num-slaves", to_string(record_->members.size() - 1)},
                 {"num-other-sentinels", to_string(sentinels().size())},
                 {"quorum", to_string(record_->roster.failover_quorum())}});
  return fields;
}

std::vector<SentinelView::Fields> SentinelView::replicas() const {
  const io::Endpoint& primary = record_->find(record_->primary)->address;
  std::vector<Fields> all;
  for (const group::MemberInfo& member : record_->members) {
    if (member.id == record_->primary) continue;
    const group::Report* report = report_of(member.id);
    const bool is_up = report != nullptr && !report->state.unsound;
    const bool follows = is_up && !record_->electing && report->position.epoch == record_->epoch &&
                         !report->state.lost_primary;
    Fields& fields = all.emplace_back(identify(member.address.text(), member, member.address.port,
                                               is_up ? "slave" : "s_down,slave,disconnected"));
    fields.insert(fields.end(), {{"role-reported", "slave"},
                                 {"master-link-status", follows ? "ok" : "err"},
                                 {"master-host", primary.host},
                                 {"master-port", to_string(primary.port)}});
    if (report == nullptr) continue;
    fields.emplace_back("slave-priority", to_string(report->state.priority));
    fields.emplace_back("slave-repl-offset", to_string(report->position.offset));
  }
  return all;
}

std::vector<SentinelView::Fields> SentinelView::sentinels() const {
  std::vector<Fields> all;
  for (const group::MemberInfo& member : record_->members) {
    if (member.id == self_ || member.discovery_port == 0) continue;
    const bool is_up = report_of(member.id) != nullptr;
    all.push_back(identify(member.id, member, member.discovery_port,
                           is_up ? "sentinel" : "s_down,sentinel,disconnected"));
  }
  return all;
}

}  // namespace baton
