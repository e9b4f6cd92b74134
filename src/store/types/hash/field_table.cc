#include "store/types/hash/field_table.h"

#include <set>
#include <utility>

namespace baton {

struct FieldTable::Schedule : std::set<std::pair<UnixMs, const FieldRecord*>> {
  // A tree node has three links and a colour.
  static constexpr size_t kNodeBytes = (4 * sizeof(void*)) + sizeof(value_type);
};

FieldTable::FieldTable() = default;
FieldTable::~FieldTable() = default;

size_t FieldTable::memory(size_t samples) const {
  const size_t index =
      schedule_ ? sizeof(Schedule) + (schedule_->size() * Schedule::kNodeBytes) : 0;
  size_t seen = 0;
  size_t bytes = 0;
  uint64_t cursor = 0;
  do {
    cursor = records_.scan(cursor, [&](const FieldRecord& record) {
      ++seen;
      bytes += allocated_size(&record);
    });
  } while (cursor != 0 && (samples == 0 || seen < samples));
  const size_t unseen = seen == 0 ? 0 : (size() - seen) * (bytes / seen);
  return sizeof(FieldTable) + records_.memory() + index + bytes + unseen;
}

std::optional<FieldValue> FieldTable::find(std::string_view name) const {
  const FieldRecord* record = records_.find(name);
  if (record == nullptr) return std::nullopt;
  return FieldValue{.text = Listpack::Text(record->value()), .deadline = record->deadline()};
}

uint64_t FieldTable::scan(uint64_t cursor, FieldVisitor visit) const {
  return records_.scan(cursor, [&](const FieldRecord& record) { visit(record.field()); });
}

UnixMs FieldTable::first_deadline() const { return schedule_ ? schedule_->begin()->first : kNever; }

UnixMs FieldTable::last_deadline() const {
  return schedule_ && schedule_->size() == size() ? schedule_->rbegin()->first : kNever;
}

size_t FieldTable::count_expired(UnixMs now) const {
  if (!schedule_) return 0;
  size_t count = 0;
  for (auto at = schedule_->begin(); at != schedule_->end() && at->first < now; ++at) ++count;
  return count;
}

void FieldTable::visit_first(FieldVisitor visit) const {
  visit(schedule_->begin()->second->field());
}

std::optional<UnixMs> FieldTable::put(const Field& field) {
  const HashedKey key(field.name);
  FieldRecord* record = records_.find(key);
  if (record == nullptr) {
    schedule(records_.insert(FieldRecord::make(field), key.hash));
    return std::nullopt;
  }
  const UnixMs old_deadline = record->deadline();
  assign(record, key.hash, field.value, field.deadline);
  return old_deadline;
}

void FieldTable::set_deadline(std::string_view name, UnixMs deadline) {
  const HashedKey key(name);
  FieldRecord* record = records_.find(key);
  assign(record, key.hash, record->value(), deadline);
}

bool FieldTable::erase(std::string_view name) {
  const HashedKey key(name);
  FieldRecord* record = records_.find(key);
  if (record == nullptr) return false;
  unschedule(record);
  records_.erase(record, key.hash);
  return true;
}

void FieldTable::assign(FieldRecord* record, uint64_t hash, std::string_view value,
                        UnixMs deadline) {
  if (deadline == record->deadline() && record->try_assign(value, deadline)) return;
  unschedule(record);
  if (record->try_assign(value, deadline)) return schedule(record);
  auto remade = FieldRecord::make({.name = record->key(), .value = value, .deadline = deadline});
  schedule(remade.get());
  records_.replace(record, std::move(remade), hash);
}

void FieldTable::schedule(const FieldRecord* record) {
  if (record->deadline() == kNever) return;
  if (!schedule_) schedule_ = std::make_unique<Schedule>();
  // A new deadline is usually the latest, and then the hint saves the search.
  schedule_->emplace_hint(schedule_->end(), record->deadline(), record);
}

void FieldTable::unschedule(const FieldRecord* record) {
  if (record->deadline() == kNever) return;
  schedule_->erase({record->deadline(), record});
  if (schedule_->empty()) schedule_.reset();
}

}  // namespace baton
