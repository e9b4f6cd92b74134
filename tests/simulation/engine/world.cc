#include "simulation/engine/world.h"

#include <algorithm>

namespace baton::simulation {
namespace {

using State = group::Status::State;

constexpr Micros kLongestTurn = 15 * kMillisecond;

std::string lasting(Micros duration) {
  return duration >= kForever ? "until further notice"
                              : fmt::format("for {} ms", duration / kMillisecond);
}

void ignore(const Result<>& /*result*/) {}

}  // namespace

World::World(Setup setup, uint64_t seed, bool traced) : stage_(std::move(setup), seed, traced) {
  if (stage_.setup.founder_brings_data) stage_.machines[0].disk.head = History::kBrought;
}

void World::turn() {
  stage_.now += stage_.dice.between(kMillisecond, kLongestTurn);
  const size_t first = stage_.dice.below(size());
  for (size_t i = 0; i < size(); ++i) {
    store_.turn();
    run((first + i) % size());
    check_one_primary();
  }
  check_healthy_group_serves();
}

void World::run(NodeIndex node) {
  Machine& machine = stage_.machines[node];
  if (!processes_[node] && stage_.now >= machine.starts_at) {
    stage_.say(id_of(node), "starts, with write {}", machine.disk.head);
    machine.memory = machine.disk;
    processes_[node] = std::make_unique<Process>(Process::Parts{stage_, network_, store_, checker_},
                                                 node, ++incarnations_);
  }
  if (!processes_[node]) network_.refuse_all(node);
  if (!processes_[node] || stage_.now < machine.frozen_until) {
    silences_[node].since = stage_.now;
    return;
  }
  processes_[node]->turn();
  check_status(node);
}

void World::run_for(Micros duration) {
  for (const Micros end = stage_.now + duration; stage_.now < end;) turn();
}

bool World::run_until(const std::function<bool()>& condition, Micros limit) {
  for (const Micros end = stage_.now + limit; !condition(); turn()) {
    if (stage_.now >= end) return false;
  }
  return true;
}

// A frozen primary counts: it could thaw at this very moment.
void World::check_one_primary() const {
  std::optional<NodeIndex> found;
  for (NodeIndex node = 0; node < size(); ++node) {
    const Process* process = processes_[node].get();
    if (process == nullptr || !process->has_authority() ||
        checker_.is_overridden(process->role().epoch))
      continue;
    if (found) violated("promise 1: {} and {} are both the primary", id_of(*found), id_of(node));
    found = node;
  }
}

void World::check_status(NodeIndex node) {
  const Process& process = *processes_[node];
  const group::Status& status = process.member().status();
  const bool is_silent = status.obstacle.empty() && status.state >= State::kFailingOver;
  Silence& silence = silences_[node];
  if (!is_silent || silence.epoch != process.role().epoch)
    silence = {.since = stage_.now, .epoch = process.role().epoch};
  if (stage_.now - silence.since > 10 * kTimeout + (2 * process.member().timeout())) {
    violated("promise 3: {} has no primary, and does not say why", id_of(node));
  }
}

void World::check_healthy_group_serves() {
  if (settled_primary_ && primary() != settled_primary_) {
    violated("promise 5: {} stopped serving a healthy group", id_of(*settled_primary_));
  }
  if (!settled_primary_ && stage_.now > calm_from_ + kTimeout && !store_.has_swaps_under_way() &&
      is_stable()) {
    settled_primary_ = primary();
  }
}

std::optional<NodeIndex> World::primary() const {
  for (NodeIndex node = 0; node < size(); ++node) {
    const Process* process = processes_[node].get();
    if (process != nullptr && process->takes_writes() &&
        !checker_.is_overridden(process->role().epoch))
      return node;
  }
  return std::nullopt;
}

bool World::is_stable() const {
  const auto& record = store_.record();
  if (!record || !primary()) return false;
  for (NodeIndex node = 0; node < size(); ++node) {
    if (record->was_removed(id_of(node))) continue;
    const group::Member* member = processes_[node] ? &processes_[node]->member() : nullptr;
    if (member == nullptr || member->status().state != State::kStable ||
        member->record()->version != record->version)
      return false;
  }
  return true;
}

void World::recover() {
  stage_.say("fault", "all faults end");
  network_.heal();
  store_.heal();
  // What is on its way may still arrive.
  calm_from_ = std::min(calm_from_, stage_.now + (8 * kTimeout));
  for (Machine& machine : stage_.machines) {
    machine.starts_at = machine.frozen_until = machine.disk_fails_until = 0;
  }

  const size_t write_odds = std::exchange(stage_.setup.write_odds, 1);
  const Write seen = checker_.seen();
  const auto serves = [&] {
    const auto& record = store_.record();
    if (record &&
        (!record->policy.group_auto_failover || record->policy.group_max_failovers != 0)) {
      GroupPolicy policy = record->policy;
      policy.group_auto_failover = true;
      policy.group_max_failovers = 0;
      if (stage_.dice.one_in(8)) set_policy(stage_.dice.below(size()), policy);
    }
    return checker_.seen() > seen && is_stable();
  };
  if (!run_until(serves, 60 * kTimeout)) violated("recovery: the group is not stable again");

  stage_.setup.write_odds = 0;
  const auto all_agree = [&] {
    return primary() && std::ranges::all_of(store_.record()->members, [&](const auto& member) {
             return stage_.machines[index_of(member.id)].memory.head == checker_.seen();
           });
  };
  if (!run_until(all_agree)) violated("recovery: the members' data differ");
  stage_.setup.write_odds = write_odds;
}

void World::disturb(NodeIndex node, Micros duration) {
  Micros& until = stage_.machines[node].disturbed_until;
  until = std::max(until, stage_.now + duration + kLongestTurn);
  calm_from_ = std::max(calm_from_, stage_.now + duration);
  settled_primary_.reset();
}

void World::crash(NodeIndex node, Micros duration, Disk disk) {
  Machine& machine = stage_.machines[node];
  disturb(node, duration);
  machine.starts_at = stage_.now + duration;
  machine.frozen_until = 0;
  if (processes_[node]) {
    stage_.say("fault", "{} crashes with write {}, and is down {}", id_of(node),
               machine.memory.head, lasting(duration));
    processes_[node]->replicator().drop_connections();
    processes_[node].reset();
    store_.on_crash(node);
    checker_.on_crash(node, std::exchange(machine.memory, {}).head, machine.disk.head,
                      stage_.setup.persistence == Persistence::kSyncedLog);
  }
  if (disk == Disk::kKept) return;
  stage_.say("fault", "{} loses its data files", id_of(node));
  checker_.on_crash(node, std::exchange(machine.disk, {}).head, History::kNothing, false);
}

void World::freeze(NodeIndex node, Micros duration) {
  stage_.say("fault", "{} freezes {}", id_of(node), lasting(duration));
  disturb(node, duration);
  stage_.machines[node].frozen_until = stage_.now + duration;
}

void World::cut(NodeIndex from, NodeIndex to, Micros duration) {
  if (from == to) return;
  stage_.say("fault", "{} cannot reach {} {}", id_of(from), id_of(to), lasting(duration));
  disturb(from, duration);
  disturb(to, duration);
  network_.cut(from, to, stage_.now + duration);
}

void World::isolate(NodeIndex node, Micros duration) {
  for (NodeIndex other = 0; other < size(); ++other) {
    cut(node, other, duration);
    cut(other, node, duration);
  }
}

void World::slow(NodeIndex from, NodeIndex to, Micros most_delay, Micros duration) {
  if (from == to) return;
  stage_.say("fault", "{} takes up to {} ms to reach {} {}", id_of(from), most_delay / kMillisecond,
             id_of(to), lasting(duration));
  disturb(from, duration + most_delay);
  disturb(to, duration + most_delay);
  network_.slow(from, to, most_delay, stage_.now + duration);
}

void World::drop_connections(NodeIndex node) {
  if (!processes_[node]) return;
  stage_.say("fault", "the replication links of {} break", id_of(node));
  disturb(node, kTimeout / 2);
  processes_[node]->replicator().drop_connections();
}

void World::fail_disk(NodeIndex node, Micros duration) {
  stage_.say("fault", "the disk of {} fails {}", id_of(node), lasting(duration));
  disturb(node, duration + (stage_.setup.policy.group_disk_failure_period * kMillisecond));
  stage_.machines[node].disk_fails_until = stage_.now + duration;
}

void World::trouble_store(NodeIndex node, Store::Trouble trouble, Micros duration) {
  constexpr std::array<std::string_view, 5> kNames = {"down", "doubtful", "empty", "damaged",
                                                      "another group's"};
  stage_.say("fault", "{} finds the store {} {}", id_of(node), kNames[static_cast<size_t>(trouble)],
             lasting(duration));
  Micros& until = stage_.machines[node].disturbed_until;
  until = std::max(until, stage_.now + duration + kTimeout);
  store_.trouble(node, trouble, stage_.now + duration);
}

group::Member* World::take_command(NodeIndex via) {
  if (!processes_[via]) return nullptr;
  // It may wait behind a request that is slow to fail.
  calm_from_ = std::max(calm_from_, stage_.now + Store::kLongestDelay);
  settled_primary_.reset();
  group::Member& member = processes_[via]->member();
  return member.record() != nullptr && member.has_room_for_edit() ? &member : nullptr;
}

void World::hand_off(NodeIndex from, NodeIndex to) {
  if (take_command(from) != nullptr) processes_[from]->start_handoff(to);
}

void World::abort_handoff(NodeIndex node) {
  if (take_command(node) != nullptr) processes_[node]->abort_handoff();
}

void World::set_policy(NodeIndex via, const GroupPolicy& policy) {
  group::Member* member = take_command(via);
  if (member == nullptr) return;
  const auto edit = [policy](group::Record& record, UnixMs time) -> Result<> {
    if (std::exchange(record.policy, policy) != policy)
      record.add_event(time, "setting", "", describe(policy));
    return {};
  };
  member->edit(edit, ignore);
}

void World::remove(NodeIndex via, NodeIndex member) {
  group::Member* asked = take_command(via);
  if (asked == nullptr) return;
  const auto edit = [id = id_of(member)](group::Record& record, UnixMs time) -> Result<> {
    if (record.primary == id) return fail("it is the primary");
    if (record.find(id) != nullptr) record.add_event(time, "removed", id, id);
    record.remove(id);
    return {};
  };
  asked->edit(edit, ignore);
}

void World::force_promotion(NodeIndex node) {
  group::Member* member = take_command(node);
  if (member == nullptr) return;
  stage_.say(id_of(node), "GROUP PROMOTE FORCE");
  member->force_promotion(ignore);
}

}  // namespace baton::simulation
