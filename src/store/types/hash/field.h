#pragma once

#include <string_view>

#include "base/function_ref.h"
#include "store/containers/listpack.h"
#include "store/value.h"

namespace baton {

// A field of a hash. It owns nothing: as a visitor's argument it lasts only for the visit.
struct Field {
  std::string_view name;
  std::string_view value;
  UnixMs deadline = kNever;
};

// A visitor must not change the hash.
using FieldVisitor = FunctionRef<void(const Field& field)>;

// What a lookup finds. Valid until the hash changes.
struct FieldValue {
  Listpack::Text text;
  UnixMs deadline;
};

}  // namespace baton
