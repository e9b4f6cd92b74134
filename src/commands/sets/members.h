#pragma once

#include <string_view>

#include "protocol/reply.h"
#include "store/event.h"
#include "store/types/set.h"

// What the commands that handle sets share.
namespace baton {

constexpr Event set_event(std::string_view name) {
  return {.kind = EventClass::kSet, .name = name};
}

inline void reply_with_members(Reply& reply, const Set& set) {
  reply.set(set.size());
  set.for_each([&](std::string_view member) { reply.bulk(member); });
}

}  // namespace baton
