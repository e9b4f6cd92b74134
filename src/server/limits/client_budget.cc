#include "server/limits/client_budget.h"

#include <algorithm>

#include "base/log.h"

namespace baton {
namespace {

// With less, not even the client that came to raise the limit could stay.
constexpr size_t kLeastLimit = 128 * kKiB;

// Its input is about to be shrunk, and so is its output, unless that has yet to be flushed.
size_t lasting_memory_of(const Client& client) {
  const auto slack = [](const Buffer& buffer) {
    return buffer.capacity() - buffer.capacity_after_shrink();
  };
  io::Connection& connection = *client.connection;
  return Clients::memory_of(client) - slack(connection.input()) -
         (connection.is_flush_due() ? 0 : slack(connection.output()));
}

}  // namespace

ClientBudget::ClientBudget(const Settings& settings, Clients& clients)
    : settings_(settings), clients_(clients) {
  clients.on_close([this](Client& client) { forget(client); });
  apply();
}

void ClientBudget::apply() {
  sizes_.clear();
  unflushed_.clear();
  total_ = 0;
  if (limit() == 0) return clients_.set_meter(nullptr);
  clients_.set_meter([this](Client& client) {
    measure(client);
    enforce();
  });
  clients_.for_each([this](Client& client) { measure(client); });
  enforce();
}

size_t ClientBudget::limit() const {
  const int64_t setting = settings_.maxmemory_clients;
  const size_t bytes = setting < 0 ? settings_.maxmemory / 100 * static_cast<size_t>(-setting)
                                   : static_cast<size_t>(setting);
  return bytes == 0 ? 0 : std::max(bytes, kLeastLimit);
}

void ClientBudget::measure(const Client& client) {
  if (client.kind != Client::Kind::kNormal || client.no_evict ||
      client.state == Client::State::kClosed) {
    return forget(client);
  }
  const size_t size = lasting_memory_of(client);
  total_ += size - std::exchange(sizes_[client.id], size);
  if (client.connection->is_flush_due()) {
    unflushed_.insert(client.id);
  } else {
    unflushed_.erase(client.id);
  }
}

void ClientBudget::forget(const Client& client) {
  if (const auto node = sizes_.extract(client.id)) total_ -= node.mapped();
  unflushed_.erase(client.id);
}

// At once, and not at the end of the turn: what is over the limit could fail another's write.
void ClientBudget::enforce() {
  if (total_ <= limit() || flushing_) return;
  flush_early();
  if (total_ > limit()) close_largest();
}

// Nobody is closed for replies that only wait for the end of the turn. Each flush measures again.
void ClientBudget::flush_early() {
  flushing_ = true;
  for (const uint64_t id : std::exchange(unflushed_, {})) {
    Client* client = clients_.find(id);
    if (client != nullptr && !client->running) client->connection->hasten_flush();
  }
  flushing_ = false;
}

void ClientBudget::close_largest() {
  std::vector<std::pair<size_t, uint64_t>> by_size;
  by_size.reserve(sizes_.size());
  for (const auto& [id, size] : sizes_) by_size.emplace_back(size, id);
  for (std::ranges::make_heap(by_size); total_ > limit() && !by_size.empty(); by_size.pop_back()) {
    std::ranges::pop_heap(by_size);
    const auto [size, id] = by_size.back();
    Client* client = clients_.find(id);
    // Its turn comes when its command has ended.
    if (client->running) return;
    log::notice("Closing client {}, which holds {} bytes, for maxmemory-clients", id, size);
    ++evicted_;
    clients_.kill(*client, "maxmemory-clients");
    client->connection->input() = Buffer();
    client->connection->output() = Buffer();
  }
}

}  // namespace baton
