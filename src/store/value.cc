#include "store/value.h"

#include <array>

#include "base/bytes.h"

namespace baton {

std::string_view type_name(ValueType type) {
  constexpr std::array<std::string_view, 6> kNames = {"string", "list", "set",
                                                      "zset",   "hash", "stream"};
  return kNames[static_cast<size_t>(type)];
}

bool Value::is_large() const { return size() > (type() == ValueType::kString ? kMiB : 512); }

}  // namespace baton
