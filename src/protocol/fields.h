#pragma once

#include <concepts>
#include <optional>
#include <string_view>

#include "base/pinned.h"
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

// Writes a map that counts its own entries: fields["port"].integer(6379).
class Fields : Pinned {
 public:
  explicit Fields(Reply& reply) : reply_(reply), start_(reply.mark()) {}
  ~Fields() { reply_.map_at(start_, count_); }

  Reply& operator[](std::string_view name) {
    ++count_;
    reply_.bulk(name);
    return reply_;
  }

 private:
  Reply& reply_;
  Reply::Mark start_;
  size_t count_ = 0;
};

}  // namespace baton
