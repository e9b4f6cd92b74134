#include "store/types/hash/field_record.h"

#include <new>

namespace baton {

Allocated<FieldRecord> FieldRecord::make(const Field& field) {
  const bool wide = field.name.size() > UINT8_MAX || field.value.size() > UINT8_MAX;
  const bool timed = field.deadline != kNever;
  const size_t size = sizeof(FieldRecord) + (wide ? kWideSizes : 0) + field.name.size() +
                      field.value.size() + (timed ? sizeof(UnixMs) : 0);
  Allocated<FieldRecord> record(new (allocate(size)) FieldRecord);
  record->wide_ = wide;
  record->timed_ = timed;
  char* to = record->rest();
  if (wide) {
    store(to, field.name.size());
    store(to + sizeof(size_t), field.value.size());
    to += kWideSizes;
  } else {
    record->name_size_ = static_cast<uint8_t>(field.name.size());
    record->value_size_ = static_cast<uint8_t>(field.value.size());
  }
  to = copy_bytes(copy_bytes(to, field.name), field.value);
  if (timed) store(to, field.deadline);
  return record;
}

bool FieldRecord::try_assign(std::string_view value, UnixMs deadline) {
  const std::string_view old = this->value();
  if (value.size() != old.size() || timed_ != (deadline != kNever)) return false;
  char* const to = rest() + (old.data() - rest());
  if (value.data() != to) copy_bytes(to, value);
  if (timed_) store(to + value.size(), deadline);
  return true;
}

}  // namespace baton
