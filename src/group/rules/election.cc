#include "group/rules/election.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "base/text.h"

namespace baton::group {
namespace {

bool primary_has_restarted(const Record& record, const Reports& reports) {
  const auto found = reports.find(record.primary);
  return found != reports.end() && has_restarted(record, found->second);
}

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
size_t count_vouchers(const Record& record, const Reports& witnesses) {
  const bool lease_is_over = !record.electing || witnesses.contains(record.primary);
  return static_cast<size_t>(std::ranges::count_if(witnesses, [&](const auto& entry) {
    const Report::State& state = entry.second.state;
    return record.roster.eligible.contains(entry.first) && state.intact &&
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
    const MemberInfo* member = record.find_even_removed(id);
    if (!witnesses.contains(id)) absent.push_back(member == nullptr ? id : member->address.text());
  }
  return join(absent, " ");
}

void choose(const Record& record, Finding& finding) {
  const auto merit = [&](const Report& report) {
    const bool still_the_primary =
        report.from == record.primary && report.incarnation == record.incarnation;
    return std::tuple(record.rank(report.position), report.state.has_data, still_the_primary,
                      -report.state.priority);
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

// A frozen report that arrives after the election may be from an earlier process.
bool has_restarted(const Record& record, const Report& primary) {
  return primary.incarnation != record.incarnation && primary.state.frozen == record.electing;
}

Finding examine(const Record& record, const Reports& reports) {
  Finding finding{.witnesses = witnesses_of(record, reports)};
  const Reports& witnesses = finding.witnesses;
  choose(record, finding);
  if (witnesses.empty()) return finding;

  const size_t vouchers = count_vouchers(record, witnesses);
  const size_t needed = record.roster.failover_quorum();
  // A primary that has stepped down holds everything. Alone, though, it could commit nothing, and
  // would only keep the others from electing one of themselves.
  const bool primary_stepped_down =
      witnesses.contains(record.primary) && !primary_has_restarted(record, witnesses);
  const bool primary_vouches =
      primary_stepped_down &&
      witnesses.size() > std::min(record.roster.acks, record.members.size() - 1);
  const auto holders =
      possible_holders(record, record.rank(witnesses.at(finding.furthest).position));
  const std::string absent = describe_absent(record, holders, witnesses);

  const bool vouched_for = vouchers >= needed || primary_vouches;
  finding.safe = vouched_for || absent.empty();
  finding.possible_loss = !primary_stepped_down && (!vouched_for || record.roster.acks == 0);
  const bool all_are_here = std::ranges::all_of(
      record.members, [&](const MemberInfo& member) { return witnesses.contains(member.id); });
  const auto candidate = witnesses.find(finding.candidate);
  const bool candidate_is_intact = candidate != witnesses.end() && candidate->second.state.intact;
  finding.may_be_bettered =
      finding.possible_loss && !all_are_here && !(vouched_for && candidate_is_intact);
  if (!finding.safe) {
    const size_t eligible = record.roster.eligible.size();
    const std::string shortfall =
        eligible == 0 ? "no replica is eligible to vouch for the acknowledged writes"
                      : fmt::format(
                            "{} of the {} eligible replicas can vouch for the acknowledged writes "
                            "and {} must",
                            vouchers, eligible, needed);
    finding.obstacle =
        fmt::format("no quorum: {}. Bring back {} or accept possible loss with GROUP PROMOTE FORCE",
                    shortfall, absent);
  } else if (finding.candidate.empty()) {
    finding.obstacle =
        "no candidate: no member that reaches the store has a replica-priority above 0. Raise one "
        "or use GROUP PROMOTE FORCE";
  }
  return finding;
}

}  // namespace baton::group
