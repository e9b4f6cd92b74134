#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/clock.h"

namespace baton {

enum class ValueType : uint8_t { kString, kList, kSet, kSortedSet, kHash, kStream };

// As TYPE replies.
std::string_view type_name(ValueType type);

// The deadline of something that does not expire. Anything else is alive through its deadline's
// millisecond, and expired after it.
inline constexpr UnixMs kNever = std::numeric_limits<UnixMs>::max();

// What a key holds, unless it is a short string. A subclass also has `static constexpr ValueType
// kType` and a default constructor.
//
// Const methods must leave the layout alone, because a snapshot may be halfway through it. The
// destructor may run on another thread.
class Value {
 public:
  virtual ~Value() = default;

  virtual ValueType type() const = 0;
  // As OBJECT ENCODING replies.
  virtual std::string_view encoding() const = 0;
  // The number of elements, or a string's bytes.
  virtual size_t size() const = 0;
  // Bytes allocated, estimated from `samples` elements, or from all if that is 0.
  virtual size_t memory(size_t samples) const = 0;
  virtual std::unique_ptr<Value> clone() const = 0;

  // For types whose fields expire one by one.
  virtual UnixMs first_field_deadline() const { return kNever; }
  virtual bool all_fields_expired(UnixMs /*now*/) const { return false; }
  // Removes up to `most` expired fields, and returns their names.
  virtual std::vector<std::string> remove_expired_fields(UnixMs /*now*/, size_t /*most*/) {
    return {};
  }

  // Whether freeing or saving it at once would be felt by other clients.
  bool is_large() const;

 protected:
  Value() = default;
  Value(const Value&) = default;
  Value& operator=(const Value&) = default;
};

}  // namespace baton
