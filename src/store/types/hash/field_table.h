#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "store/containers/hash_table.h"
#include "store/types/hash/field_record.h"

namespace baton {

// The large form of a hash: a table of records, and an ordered index of those with a deadline. Its
// methods are those of PackedFields.
class FieldTable {
 public:
  FieldTable();
  ~FieldTable();

  size_t size() const { return records_.size(); }
  size_t memory(size_t samples) const;

  std::optional<FieldValue> find(std::string_view name) const;
  uint64_t scan(uint64_t cursor, FieldVisitor visit) const;
  // The table must not be empty.
  const FieldRecord& random() const { return *records_.random(); }

  UnixMs first_deadline() const;
  UnixMs last_deadline() const;
  size_t count_expired(UnixMs now) const;
  void visit_first(FieldVisitor visit) const;

  std::optional<UnixMs> put(const Field& field);
  void set_deadline(std::string_view name, UnixMs deadline);
  bool erase(std::string_view name);

 private:
  struct Schedule;

  void assign(FieldRecord* record, uint64_t hash, std::string_view value, UnixMs deadline);
  void schedule(const FieldRecord* record);
  void unschedule(const FieldRecord* record);

  HashTable<Allocated<FieldRecord>> records_;
  // Null while no field has a deadline.
  std::unique_ptr<Schedule> schedule_;
};

}  // namespace baton
