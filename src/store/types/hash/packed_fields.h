#pragma once

#include <optional>
#include <string_view>
#include <utility>

#include "store/types/hash/field.h"

namespace baton {

// The small form of a hash: names and values in turn, in one listpack.
//
// Once a field has had a deadline, each value is followed by one, with 0 for none, and the fields
// are in order of deadline. Those that have expired are then always the first few.
class PackedFields {
 public:
  PackedFields() = default;
  explicit PackedFields(Listpack pairs) : pack_(std::move(pairs)) {}

  const Listpack& listpack() const { return pack_; }
  bool timed() const { return timed_; }
  size_t size() const { return pack_.size() / stride(); }
  size_t memory(size_t /*samples*/) const { return pack_.memory(); }

  std::optional<FieldValue> find(std::string_view name) const;
  // Visits all, whatever the cursor.
  uint64_t scan(uint64_t cursor, FieldVisitor visit) const;

  UnixMs first_deadline() const;
  UnixMs last_deadline() const;
  size_t count_expired(UnixMs now) const;
  // Visits the field with the first deadline. There must be one.
  void visit_first(FieldVisitor visit) const;

  // Returns the deadline of the field that it replaced. `field` must not view this listpack.
  std::optional<UnixMs> put(const Field& field);
  // The field must exist.
  void set_deadline(std::string_view name, UnixMs deadline);
  bool erase(std::string_view name);

 private:
  using Position = Listpack::Position;

  size_t stride() const { return timed_ ? 3 : 2; }
  Position locate(const Listpack::Element& name) const {
    return pack_.find(name, Listpack::begin(), stride());
  }
  // These two move `position` past what they read.
  UnixMs read_deadline(Position& position) const;
  void visit_field(Position& position, FieldVisitor visit) const;
  // Where the fields with a later deadline begin.
  Position first_after(UnixMs deadline) const;
  void add_deadlines();

  Listpack pack_;
  bool timed_ = false;
};

}  // namespace baton
