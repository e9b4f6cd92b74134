#include "server/dispatch/pauses.h"

namespace baton {

Pauses::Pauses(io::Loop& loop, Clients& clients)
    : clients_(clients), timer_(loop, [this] { set(Owner::kClientPause, Scope::kNothing); }) {}

void Pauses::set(Owner owner, Scope scope) {
  const Scope before = std::exchange(scopes_[static_cast<size_t>(owner)], scope);
  widest_ = std::ranges::max(scopes_);
  if (scope >= before) return;
  if (owner == Owner::kClientPause) client_pause_end_ = 0;
  for (const auto& listener : listeners_) listener();
  wake_held();
}

void Pauses::pause_for(Scope scope, Micros duration) {
  const Micros now = monotonic_now();
  client_pause_end_ = std::max(client_pause_end_, now + duration);
  timer_.start(client_pause_end_ - now);
  set(Owner::kClientPause, std::max(scope, scope_of(Owner::kClientPause)));
}

void Pauses::hold(Client& client) {
  client.state = Client::State::kHeld;
  held_.push_back(client.id);
  if (held_.size() <= 2 * held_at_last_sweep_) return;
  std::erase_if(held_, [this](uint64_t id) { return clients_.find(id) == nullptr; });
  held_at_last_sweep_ = held_.size();
}

void Pauses::wake_held() {
  for (const uint64_t id : std::exchange(held_, {})) {
    Client* client = clients_.find(id);
    if (client != nullptr && client->state == Client::State::kHeld) client->resume();
  }
}

}  // namespace baton
