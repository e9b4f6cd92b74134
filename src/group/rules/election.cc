#include "group/rules/election.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "base/text.h"

namespace baton::group {
namespace {

Reports witnesses_of(const Record& record, const Reports& reports) {
  const bool all_have_lost_it = primary_has_restarted(record, reports);
  Reports witnesses = reports;
  std::erase_if(witnesses, [&](const auto& entry) {
    const Report::State& state = entry.second.state;
    return record.electing ? !state.frozen : !state.lost_primary && !all_have_lost_it;
  });
  return witnesses;
}

// An eligible replica vouches for what it acknowledged, and for the end of the lease. A primary
// that is itself a witness has no lease to wait out.
size_t count_vouchers(const Record& record, const Reports& witnesses,
                      const Safeguards& safeguards) {
  const bool lease_is_over =
      !record.electing || witnesses.contains(record.primary) || !safeguards.lease;
  return static_cast<size_t>(std::ranges::count_if(witnesses, [&](const auto& entry) {
    const Report::State& state = entry.second.state;
    return record.roster.eligible.contains(entry.first) && (state.intact || !safeguards.restart) &&
           (state.unbound || lease_is_over);
  }));
}

// All who might hold a committed write. With too few eligible replicas, the copies made under
// earlier primaries may be anywhere; and an empty group is not accepted while anyone is unheard.
std::set<MemberId> possible_holders(const Record& record, Position furthest) {
  const Roster& roster = record.roster;
  std::set<MemberId> holders = roster.eligible;
  holders.insert(record.primary);
  if (roster.eligible.size() < std::max<size_t>(roster.acks, 1) || furthest == Position{}) {
    for (const MemberInfo& member : record.members) holders.insert(member.id);
  }
  return holders;
}

std::string describe_absent(const Record& record, const std::set<MemberId>& holders,
                            const Reports& witnesses) {
  std::vector<std::string> absent;
  for (const MemberId& id : holders) {
    const MemberInfo* member = record.find(id);
    if (!witnesses.contains(id)) absent.push_back(member == nullptr ? id : member->address.text());
  }
  return join(absent, " ");
}

void choose(const Record& record, Finding& finding) {
  const auto merit = [&](const Report& report) {
    const bool still_the_primary =
        report.from == record.primary && report.incarnation == record.incarnation;
    return std::tuple(record.rank(report.position), still_the_primary, -report.state.priority);
  };
  const Report* furthest = nullptr;
  const Report* candidate = nullptr;
  for (const auto& [id, report] : finding.witnesses) {
    if (furthest == nullptr || merit(report) > merit(*furthest)) furthest = &report;
    if (report.state.can_lead && (candidate == nullptr || merit(report) > merit(*candidate))) {
      candidate = &report;
    }
  }
  if (furthest != nullptr) finding.furthest = furthest->from;
  if (candidate != nullptr) finding.candidate = candidate->from;
  if (finding.witnesses.contains(record.forced)) finding.candidate = record.forced;
}

}  // namespace

bool primary_has_restarted(const Record& record, const Reports& reports) {
  const auto found = reports.find(record.primary);
  return found != reports.end() && found->second.incarnation != record.incarnation;
}

Finding examine(const Record& record, const Reports& reports, const Safeguards& safeguards) {
  Finding finding{.witnesses = witnesses_of(record, reports)};
  const Reports& witnesses = finding.witnesses;
  choose(record, finding);
  if (witnesses.empty()) return finding;

  const size_t vouchers = count_vouchers(record, witnesses, safeguards);
  const size_t needed = safeguards.quorum ? record.roster.failover_quorum() : 1;
  // A primary that has stepped down holds everything. Alone, though, it could commit nothing, and
  // would only keep the others from electing one of themselves.
  const bool primary_vouches =
      witnesses.contains(record.primary) && !primary_has_restarted(record, witnesses) &&
      witnesses.size() > std::min(record.roster.acks, record.members.size() - 1);
  const auto holders =
      possible_holders(record, record.rank(witnesses.at(finding.furthest).position));
  const std::string absent = describe_absent(record, holders, witnesses);

  const bool vouched_for = vouchers >= needed || primary_vouches;
  finding.safe = vouched_for || absent.empty();
  finding.possible_loss = !vouched_for;
  if (!finding.safe) {
    finding.obstacle = fmt::format(
        "no quorum: {} of the {} eligible replicas can vouch for the acknowledged writes and {} "
        "must. "
        "Bring back {} or accept possible loss with GROUP PROMOTE FORCE",
        vouchers, record.roster.eligible.size(), needed, absent);
  } else if (finding.candidate.empty()) {
    finding.obstacle =
        "no candidate: no member that reaches the store has a replica-priority above 0. Raise one "
        "or "
        "use GROUP PROMOTE FORCE";
  }
  return finding;
}

}  // namespace baton::group
