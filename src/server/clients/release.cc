#include "server/clients/release.h"

#include <algorithm>

namespace baton {
namespace {

// A busy script lets clients be served while its effects have no place in the log yet.
constexpr uint64_t kUnplaced = UINT64_MAX;

}  // namespace

Release::Release(io::Loop& loop, const EffectLog* log)
    : log_(log), place_task_(loop, [this] { place_holds(); }) {}

void Release::set_barrier(Reason reason, const Barrier* barrier) {
  const auto index = static_cast<size_t>(reason);
  if (std::exchange(barriers_[index], barrier) == barrier) return;
  any_barrier_ = std::ranges::any_of(barriers_, [](const Barrier* any) { return any != nullptr; });
  for (auto& [client, holds] : waiting_) {
    for (Hold& hold : holds) hold.needs[index] = 0;
  }
  advance();
}

void Release::advance() {
  for (const auto& [client, holds] : waiting_) {
    if (is_safe(holds.front().needs)) client->connection->flush_soon();
  }
}

void Release::close_waiting_clients(Reason reason) {
  const auto index = static_cast<size_t>(reason);
  if (barriers_[index] == nullptr) return;
  for (const auto& [client, holds] : waiting_) {
    if (holds.back().needs[index] <= barriers_[index]->safe()) continue;
    client->connection->fail("the outcome of its commands is unknown");
  }
}

void Release::hold_or_release(Client& client, uint64_t fresh_from) {
  Positions needs = logged();
  if (log_ != nullptr && log_->has_open_unit()) {
    needs.fill(kUnplaced);
    place_task_.schedule();
  }
  // INFO and the like must still answer when nothing can be made safe.
  if (client.connection->queued() > fresh_from && std::exchange(client.saw_data, false) &&
      !is_safe(needs)) {
    waiting_[&client].push_back({.output_from = fresh_from, .needs = needs});
  }
  const auto found = waiting_.find(&client);
  if (found == waiting_.end()) return;
  std::deque<Hold>& holds = found->second;
  while (!holds.empty() && is_safe(holds.front().needs)) holds.pop_front();
  client.connection->hold_from(holds.empty() ? io::Connection::kNoHold : holds.front().output_from);
  if (holds.empty()) waiting_.erase(found);
}

Release::Positions Release::logged() const {
  Positions positions{};
  for (size_t i = 0; i < kReasons; ++i) {
    if (barriers_[i] != nullptr) positions[i] = barriers_[i]->logged();
  }
  return positions;
}

void Release::place_holds() {
  const Positions now = logged();
  for (auto& [client, holds] : waiting_) {
    for (Hold& hold : holds) {
      for (size_t i = 0; i < kReasons; ++i) {
        if (hold.needs[i] == kUnplaced) hold.needs[i] = now[i];
      }
    }
  }
  advance();
}

bool Release::is_safe(const Positions& needs) const {
  for (size_t i = 0; i < kReasons; ++i) {
    if (barriers_[i] != nullptr && barriers_[i]->safe() < needs[i]) return false;
  }
  return true;
}

}  // namespace baton
