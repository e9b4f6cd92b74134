#include "server/limits/client_budget.h"

#include <algorithm>

#include "base/log.h"

namespace baton {
namespace {

// With less, not even the client that came to raise the limit could stay.
constexpr size_t kLeastLimit = 128 * kKiB;

// An empty buffer is about to be given up.
size_t lasting_memory_of(const Client& client) {
  size_t bytes = Clients::memory_of(client);
  for (const Buffer* buffer : {&client.connection->input(), &client.connection->output()}) {
    if (buffer->empty()) bytes -= buffer->capacity();
  }
  return bytes;
}

}  // namespace

ClientBudget::ClientBudget(io::Loop& loop, const Settings& settings, Clients& clients)
    : settings_(settings), clients_(clients), task_(loop, [this] { close_largest(); }) {
  clients.on_close([this](Client& client) { forget(client); });
  apply();
}

void ClientBudget::apply() {
  sizes_.clear();
  total_ = 0;
  if (limit() == 0) return clients_.set_meter(nullptr);
  clients_.set_meter([this](Client& client) { measure(client); });
  clients_.for_each([this](Client& client) { measure(client); });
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
  if (total_ > limit()) task_.schedule();
}

void ClientBudget::forget(const Client& client) {
  if (const auto node = sizes_.extract(client.id)) total_ -= node.mapped();
}

void ClientBudget::close_largest() {
  if (total_ <= limit()) return;
  std::vector<std::pair<size_t, uint64_t>> by_size;
  by_size.reserve(sizes_.size());
  for (const auto& [id, size] : sizes_) by_size.emplace_back(size, id);
  std::ranges::sort(by_size, std::greater());
  for (const auto& [size, id] : by_size) {
    if (total_ <= limit()) return;
    Client* client = clients_.find(id);
    if (client == nullptr) continue;
    log::notice("Closing client {}, which holds {} bytes, for maxmemory-clients", id, size);
    ++evicted_;
    clients_.kill(*client, "maxmemory-clients");
  }
}

}  // namespace baton
