#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "base/bytes.h"
#include "base/pinned.h"
#include "store/types/string.h"
#include "store/value.h"

namespace baton {

// One key with its value and deadline, in one allocation:
//
//   header (8) | deadline (8), if any | key | string            for a short string
//   header (8) | deadline (8), if any | Value* (8) | key        for anything else
//
// A 16-byte key with a 16-byte string takes 48 bytes, with or without a deadline.
class Entry : Pinned {
 public:
  struct Destroy {
    void operator()(Entry* entry) const;
  };
  using Owner = std::unique_ptr<Entry, Destroy>;

  static Owner make(std::string_view key, std::string_view string, UnixMs deadline);
  static Owner make(std::string_view key, std::unique_ptr<Value> value, UnixMs deadline);
  // Moves the value to a new entry. This one is then fit only to be removed and destroyed.
  Owner remake(std::string_view key, UnixMs deadline);
  Owner clone(std::string_view key) const;

  std::string_view key() const {
    if (boxed_) return {after_deadline() + sizeof(Value*), sizes_};
    return {after_deadline(), sizes_ & kShortKeyMask};
  }
  ValueType type() const { return static_cast<ValueType>(type_); }
  UnixMs deadline() const { return has_deadline_ ? load<UnixMs>(this + 1) : kNever; }
  std::string_view encoding() const;
  size_t memory(size_t samples) const;

  // Only for a string.
  std::string_view string() const {
    if (boxed_) return static_cast<const String*>(value())->view();
    return {key().end(), sizes_ >> kShortKeyBits};
  }
  // Null for a short string.
  Value* value() { return boxed_ ? load<Value*>(after_deadline()) : nullptr; }
  const Value* value() const { return boxed_ ? load<Value*>(after_deadline()) : nullptr; }

  // These change the entry where it is, if its layout allows, and say whether it did.
  bool try_assign(std::string_view string, UnixMs deadline);
  bool try_set_deadline(UnixMs deadline);

  // See Snapshot.
  bool mark() const { return mark_; }
  void set_mark(bool mark) { mark_ = mark; }
  // See Usage.
  uint32_t usage() const { return usage_; }
  void set_usage(uint32_t usage) { usage_ = usage & 0xFFFFFF; }
  // Whether the database lists it among the keys with expiring fields.
  bool has_expiring_fields() const { return has_expiring_fields_; }
  void set_has_expiring_fields(bool has) { has_expiring_fields_ = has; }

 private:
  static constexpr uint32_t kShortKeyBits = 16;
  static constexpr uint32_t kShortKeyMask = (1U << kShortKeyBits) - 1;
  static constexpr size_t kLongestShortString = 4 * kKiB;

  Entry() = default;
  static Owner allocate_entry(size_t payload_bytes, UnixMs deadline);

  const char* after_deadline() const {
    return reinterpret_cast<const char*>(this + 1) + (has_deadline_ ? sizeof(UnixMs) : 0);
  }
  char* after_deadline() {
    return reinterpret_cast<char*>(this + 1) + (has_deadline_ ? sizeof(UnixMs) : 0);
  }

  uint32_t type_ : 3 = 0;
  bool boxed_ : 1 = false;
  bool has_deadline_ : 1 = false;
  bool has_expiring_fields_ : 1 = false;
  bool mark_ : 1 = false;
  uint32_t usage_ : 24 = 0;
  // The key's length. For a short string, the string's length is in the upper half.
  uint32_t sizes_ = 0;
};

static_assert(sizeof(Entry) == 8);

}  // namespace baton
