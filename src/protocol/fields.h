#pragma once

#include <concepts>
#include <optional>
#include <string_view>

#include "protocol/reply.h"

namespace baton {

// One name and value of a map.
inline void write_field(Reply& reply, std::string_view name, std::string_view value) {
  reply.bulk(name);
  reply.bulk(value);
}

template <std::integral T>
void write_field(Reply& reply, std::string_view name, T value) {
  reply.bulk(name);
  reply.integer(value);
}

template <std::integral T>
void write_field(Reply& reply, std::string_view name, std::optional<T> value) {
  reply.bulk(name);
  value ? reply.integer(*value) : reply.null();
}

}  // namespace baton
