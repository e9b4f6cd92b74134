#pragma once

#include <initializer_list>
#include <string_view>

#include "commands/call.h"

namespace baton {

// An effect over any number of items, which may be applied to some of them at a time.
struct LongEffect {
  std::initializer_list<std::string_view> head;
  Request items;
  std::initializer_list<std::string_view> tail;
  size_t words_per_item = 1;
};

// Logs it as several effects of moderate size, because a replica limits what one command may take
// up. Each repeats the head and tail, so each but the last has items that weigh at least as much:
// a long key cannot multiply what is logged. Without items it logs nothing.
void log_in_batches(Effects& log, const LongEffect& whole);

}  // namespace baton
