#include "store/types/stream/group.h"

namespace baton {

ConsumerGroup::ConsumerGroup(const ConsumerGroup& other)
    : position(other.position), consumers_(other.consumers_), pending_(other.pending_) {
  for (auto& [name, consumer] : consumers_) {
    consumer.name_ = name;
    for (const StreamId id : consumer.pending_) pending_[id].owner = &consumer;
  }
}

size_t ConsumerGroup::memory() const {
  constexpr size_t kMapLinks = 4 * sizeof(void*);
  return kMapLinks + sizeof(std::string) + sizeof(*this) +
         (consumers_.size() * (kMapLinks + sizeof(Consumers::value_type))) +
         (pending_.size() * (sizeof(PendingList::value_type) + sizeof(StreamId)));
}

const Consumer* ConsumerGroup::find_consumer(std::string_view name) const {
  const auto found = consumers_.find(name);
  return found == consumers_.end() ? nullptr : &found->second;
}

Consumer& ConsumerGroup::add_consumer(std::string_view name, UnixMs now) {
  auto found = consumers_.find(name);
  if (found == consumers_.end()) {
    found = consumers_.try_emplace(std::string(name)).first;
    found->second.name_ = found->first;
    found->second.seen_at = now;
  }
  return found->second;
}

void ConsumerGroup::remove_consumer(std::string_view name) {
  const auto found = consumers_.find(name);
  for (const StreamId id : found->second.pending_) pending_.erase(id);
  consumers_.erase(found);
}

void ConsumerGroup::assign(StreamId id, Consumer& consumer, Delivery delivery) {
  // Most ids are higher than all before, and the hints spare them the searches.
  PendingEntry& entry = pending_.try_emplace(pending_.end(), id)->second;
  entry.delivery = delivery;
  if (entry.owner == &consumer) return;
  if (entry.owner != nullptr) entry.owner->pending_.erase(id);
  entry.owner = &consumer;
  consumer.pending_.insert(consumer.pending_.end(), id);
}

bool ConsumerGroup::acknowledge(StreamId id) {
  const auto found = pending_.find(id);
  if (found == pending_.end()) return false;
  found->second.owner->pending_.erase(id);
  pending_.erase(found);
  return true;
}

}  // namespace baton
