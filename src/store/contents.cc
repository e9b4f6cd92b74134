#include "store/contents.h"

#include "store/snapshot.h"

namespace baton {

Entry* Contents::insert(Entry::Owner entry, uint64_t hash) {
  index(entry.get(), hash);
  return keys_.insert(std::move(entry), hash);
}

Entry::Owner Contents::erase(Entry* entry, uint64_t hash) {
  unindex(entry, hash);
  return keys_.erase(entry, hash);
}

Entry::Owner Contents::replace(Entry* entry, Entry::Owner with, uint64_t hash) {
  unindex(entry, hash);
  index(with.get(), hash);
  return keys_.replace(entry, std::move(with), hash);
}

void Contents::reindex(Entry* entry, uint64_t hash) {
  if (entry->type() != ValueType::kHash) return;
  const bool belongs = entry->value()->first_field_deadline() != kNever;
  if (belongs == entry->has_expiring_fields()) return;
  entry->set_has_expiring_fields(belongs);
  if (belongs) {
    with_expiring_fields_.insert(entry, hash);
  } else {
    with_expiring_fields_.erase(entry, hash);
  }
}

void Contents::save_for_snapshot(Entry& entry) const { snapshot_->save_now(snapshot_db_, entry); }

void Contents::index(Entry* entry, uint64_t hash) {
  entry->set_mark(mark_);
  if (entry->deadline() != kNever) expiring_keys_.insert(entry, hash);
  reindex(entry, hash);
}

void Contents::unindex(Entry* entry, uint64_t hash) {
  if (entry->deadline() != kNever) expiring_keys_.erase(entry, hash);
  if (entry->has_expiring_fields()) with_expiring_fields_.erase(entry, hash);
  entry->set_has_expiring_fields(false);
}

Dataset make_dataset(size_t databases) {
  Dataset dataset(databases);
  for (auto& contents : dataset) contents = std::make_shared<Contents>();
  return dataset;
}

}  // namespace baton
