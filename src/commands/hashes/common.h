#pragma once

#include <optional>
#include <string_view>

#include "commands/call.h"
#include "store/types/hash.h"

namespace baton::hashes {

constexpr Event hash_event(std::string_view name) {
  return {.kind = EventClass::kHash, .name = name};
}

// `hash` is a Found or an Edit. A missing key has no fields.
template <class Lookup>
std::optional<FieldValue> find_field(const Call& call, const Lookup& hash, std::string_view name) {
  return hash ? hash->find(name, call.keyspace.expiry_time()) : std::nullopt;
}

inline void reply_with_value(Reply& reply, const std::optional<FieldValue>& value) {
  value ? reply.bulk(value->text) : reply.null();
}

}  // namespace baton::hashes
