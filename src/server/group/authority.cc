#include "server/group/authority.h"

#include <algorithm>

namespace baton {
namespace {

using Change = group::Membership::Change;

// A lease that lapsed during a long command is back after one round trip, and the replicas of a
// new primary connect within a few. Neither is worth an error.
constexpr Micros kPatience = 200 * kMillisecond;
constexpr Micros kPatienceAtStart = kSecond;

}  // namespace

Authority::Authority(group::Membership& membership, const Node& node, Clients& clients,
                     Release& release, Pauses& pauses)
    : membership_(membership), node_(node), clients_(clients), release_(release), pauses_(pauses) {
  membership.listen([this](Change change) { on_change(change); });
}

Verdict Authority::judge(bool writes, bool accepts_stale) const {
  const bool has_lease = monotonic_now() < lease_end_;
  if (has_lease && (can_commit_ || (!writes && safe() >= logged()))) return {};
  if (!writes && accepts_stale) return {.kind = Verdict::Kind::kRun, .unchecked = true};
  if (is_patient()) {
    someone_waits_ = true;
    return {.kind = Verdict::Kind::kHold};
  }
  if (writes) return Verdict::refuse("NOREPLICAS Not enough good replicas to write.");
  return Verdict::refuse("MASTERDOWN Too few replicas confirm that this node is the primary.");
}

bool Authority::is_patient() const {
  return !unable_since_ || monotonic_now() - *unable_since_ < patience_;
}

// Keep-alives move the stream's end, but nobody can have seen them.
uint64_t Authority::logged() const {
  return static_cast<uint64_t>(std::max(node_.stream().end_of_effects(), term_start_) + 1);
}

// With W = 0 a write is committed as it runs, but its reply may still wait for the disk. A
// successor need not have that write, so the reply must not outlast the lease.
uint64_t Authority::safe() const {
  if (is_asynchronous_ && monotonic_now() >= lease_end_) return 0;
  return static_cast<uint64_t>(membership_.committed() + 1);
}

void Authority::on_change(Change change) {
  switch (change) {
    case Change::kCommitted: return release_.advance();
    case Change::kTermBegan:
      term_start_ = node_.stream().end();
      unable_since_.reset();
      new_term_ = membership_.record()->epoch > 1;
      release_.set_barrier(Release::Reason::kReplicas, this);
      break;
    case Change::kTermEnding:
      // After a handoff it is no longer the primary, and its successor has everything.
      if (node_.is_primary()) lease_end_ = 0;
      clients_.close_unreleased(Release::Reason::kReplicas);
      release_.set_barrier(Release::Reason::kReplicas, nullptr);
      break;
    case Change::kStepped: break;
  }
  reassess();
}

void Authority::reassess() {
  const Micros now = monotonic_now();
  const group::Record* record = membership_.record();
  const group::Leader* leader = membership_.leader();
  lease_end_ = leader == nullptr ? 0 : leader->lease_end();
  can_commit_ = leader != nullptr && leader->can_commit(now);
  is_asynchronous_ = leader != nullptr && record->roster.acks == 0;
  const bool unable =
      (node_.is_primary() || record == nullptr) && (now >= lease_end_ || !can_commit_);
  if (!unable) {
    unable_since_.reset();
    new_term_ = false;
  } else if (!unable_since_) {
    unable_since_ = now;
  }

  const Micros timeout =
      record == nullptr ? 0 : record->policy.group_failover_timeout * kMillisecond;
  patience_ = new_term_ || record == nullptr ? std::max(kPatienceAtStart, timeout / 2) : kPatience;
  // Under `preferred` the primary is about to do without the replicas.
  if (record != nullptr && record->policy.group_durability == Durability::kPreferred)
    patience_ += timeout;
  if (leader != nullptr && unable_since_ &&
      now - *unable_since_ > std::max(patience_, timeout / 2)) {
    clients_.close_unreleased(Release::Reason::kReplicas);
  }

  // Nothing may enter the log, by expiry for one, that could not be committed.
  pauses_.set(Pauses::Owner::kGroup,
              unable && node_.is_primary() ? Pauses::Scope::kWrites : Pauses::Scope::kNothing);
  if ((!unable || !is_patient()) && std::exchange(someone_waits_, false)) pauses_.wake_held();
}

}  // namespace baton
