#pragma once

#include <string_view>

#include "commands/call.h"
#include "store/types/list.h"

// What the commands that handle lists share.
namespace baton {

inline constexpr std::string_view kElementTooLong = "ERR a list element must be under 4 GiB";

constexpr Event list_event(std::string_view name) {
  return {.kind = EventClass::kList, .name = name};
}
constexpr Event push_event(ListEnd end) {
  return list_event(end == ListEnd::kFront ? "lpush" : "rpush");
}

// Takes arguments that are to be stored in a list.
inline Request take_elements(Args& args, size_t count) {
  const Request elements = args.next(count);
  for (const std::string_view element : elements) {
    if (element.size() > List::kLongestElement) args.fail(kElementTooLong);
  }
  return elements;
}

// Writes `count` elements as an array, moving away from that end.
inline void reply_with_elements(Reply& reply, const List& list, ListEnd from, size_t index,
                                size_t count) {
  reply.array(count);
  if (count == 0) return;
  list.walk(from, index, [&](const List::Element& element) {
    reply.bulk(element.text());
    return --count > 0;
  });
}

}  // namespace baton
