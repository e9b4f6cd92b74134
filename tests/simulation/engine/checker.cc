#include "simulation/engine/checker.h"

#include <algorithm>

namespace baton::simulation {

Checker::Fate& Checker::fate(Write write) {
  if (write >= fates_.size()) fates_.resize(write + 1);
  return fates_[write];
}

void Checker::on_record(const group::Record& record, Write data) {
  if (record.find(record.primary) == nullptr) violated("the record's primary is not a member");
  acks_.push_back(record.roster.acks);
  for (const group::MemberInfo& member : record.removed) removed_.set(index_of(member.id));
  if (record.electing && record.epoch != election_) check_election(record);
  if (!record.electing && !primaries_.contains(record.epoch)) begin_term(record, data);
}

void Checker::check_election(const group::Record& record) {
  election_ = record.epoch;
  election_began_at_ = stage_.now;
  electorate_.reset();
  for (const group::MemberInfo& member : record.members) electorate_.set(index_of(member.id));

  const GroupPolicy& policy = record.policy;
  const bool is_allowed =
      policy.group_auto_failover &&
      (policy.group_max_failovers == 0 || record.failover_count < policy.group_max_failovers);
  if (!is_allowed && record.forced.empty()) violated("a failover began against the policy");
}

void Checker::begin_term(const group::Record& record, Write data) {
  primaries_[record.epoch] = {.node = index_of(record.primary), .incarnation = record.incarnation};
  term_start_ = data;
  if (record.events.back().kind == "forced") forced_epoch_ = record.epoch;
  for (const Write kept = stage_.history.common(seen_, data); seen_ != kept;
       seen_ = stage_.history.parent(seen_)) {
    stage_.say("checker", "write {} is lost", seen_);
    ++lost_writes_;
    if (forced_epoch_ != record.epoch) check_loss(record, seen_);
    fate(seen_).seen_in = 0;
  }
}

void Checker::check_loss(const group::Record& record, Write write) {
  const Fate& lost = fate(write);
  // What the founder brought had no copies to begin with. Where W was lowered, the lower counts.
  const size_t acks =
      write == History::kBrought
          ? 0
          : *std::min_element(acks_.begin() + static_cast<ptrdiff_t>(lost.seen_in) - 1,
                              acks_.end() - 1);
  const size_t gone = (lost.forgot | removed_).count();
  if (acks > 0 && (gone <= acks || (!lost.beyond_log && removed_.none()))) {
    violated("promise 2: {} leads without write {}, with W = {} and {} copies gone", record.primary,
             write, acks, gone);
  }
  if (!record.events.back().detail.ends_with("possible loss")) {
    violated("promise 3: {} leads without write {}, and no event warns of it", record.primary,
             write);
  }
  if (!lost.lapsed[index_of(record.primary)]) return;
  for (NodeIndex node = 0; node < stage_.machines.size(); ++node) {
    const Machine& machine = stage_.machines[node];
    const bool was_there =
        electorate_[node] && !removed_[node] && machine.disturbed_until < election_began_at_;
    if (was_there && stage_.history.contains(machine.memory.head, write)) {
      violated("promise 4: {} came back without write {} and leads, though {} was there with it",
               record.primary, write, id_of(node));
    }
  }
}

void Checker::on_lead(NodeIndex node, group::Epoch epoch, group::Incarnation incarnation) const {
  const auto named = primaries_.find(epoch);
  if (named == primaries_.end() || named->second.node != node) {
    violated("promise 5: {} leads epoch {} without the store's word", id_of(node), epoch);
  }
  const Write data = stage_.machines[node].memory.head;
  const bool is_latest = epoch == primaries_.rbegin()->first;
  if (is_latest && named->second.incarnation != incarnation &&
      !stage_.history.contains(data, seen_)) {
    violated("promise 4: {} came back without write {} and goes on leading", id_of(node), seen_);
  }
}

Checker::Reply Checker::on_command(NodeIndex node, group::Epoch epoch, Write data) const {
  if (!is_overridden(epoch) && !stage_.history.contains(data, seen_)) {
    violated("promise 1: {} serves without write {}, which a client has seen", id_of(node), seen_);
  }
  return {.data = data, .version = acks_.size()};
}

void Checker::on_reply(NodeIndex node, group::Epoch epoch, const Reply& reply) {
  const Write data = reply.data;
  if (is_overridden(epoch) || stage_.history.contains(seen_, data)) return;
  const bool is_superseded =
      epoch != primaries_.rbegin()->first && !stage_.history.contains(term_start_, data);
  if (is_superseded || !stage_.history.contains(data, seen_)) {
    violated("promise 1: {} acknowledges write {} after another has taken over", id_of(node), data);
  }
  for (Write write = data; write != seen_; write = stage_.history.parent(write))
    fate(write).seen_in = reply.version;
  seen_ = data;
}

void Checker::on_crash(NodeIndex node, Write had, Write kept, bool by_design) {
  kept = stage_.history.common(had, kept);
  for (Write write = had; write != kept; write = stage_.history.parent(write)) {
    Fate& lost = fate(write);
    lost.forgot.set(node);
    if (lost.seen_in != 0) lost.lapsed.set(node);
    lost.beyond_log |= !by_design;
  }
}

void Checker::on_overwrite(NodeIndex node, Write had, NodeIndex source, Write given) {
  const Write kept = stage_.history.common(had, given);
  for (Write write = had; write != kept; write = stage_.history.parent(write)) {
    if (fate(write).seen_in != 0 && fate(write).lapsed[source]) {
      violated("promise 4: {} came back without write {}, and erases it from {}", id_of(source),
               write, id_of(node));
    }
  }
}

}  // namespace baton::simulation
