#pragma once

#include <cstdint>
#include <string_view>

#include "base/bytes.h"
#include "base/memory.h"
#include "base/pinned.h"
#include "store/types/hash/field.h"

namespace baton {

// One field of a large hash, in one allocation:
//
//   header (3) | two sizes (16), if either is above 255 | name | value | deadline (8), if any
class FieldRecord : Pinned {
 public:
  static Allocated<FieldRecord> make(const Field& field);

  std::string_view key() const {
    if (!wide_) return {rest(), name_size_};
    return {rest() + kWideSizes, load<size_t>(rest())};
  }
  std::string_view value() const {
    return {key().end(), wide_ ? load<size_t>(rest() + sizeof(size_t)) : value_size_};
  }
  UnixMs deadline() const { return timed_ ? load<UnixMs>(value().end()) : kNever; }
  Field field() const { return {.name = key(), .value = value(), .deadline = deadline()}; }

  // Changes the record where it is, if its layout allows, and says whether it did.
  bool try_assign(std::string_view value, UnixMs deadline);

 private:
  static constexpr size_t kWideSizes = 2 * sizeof(size_t);

  FieldRecord() = default;
  const char* rest() const { return reinterpret_cast<const char*>(this + 1); }
  char* rest() { return reinterpret_cast<char*>(this + 1); }

  bool wide_ : 1 = false;
  bool timed_ : 1 = false;
  uint8_t name_size_ = 0;
  uint8_t value_size_ = 0;
};

static_assert(sizeof(FieldRecord) == 3);

}  // namespace baton
