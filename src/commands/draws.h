#pragma once

#include <cstddef>

#include "base/function_ref.h"
#include "commands/call.h"

namespace baton {

// What follows the key of HRANDFIELD and ZRANDMEMBER: [count [option]].
struct DrawRequest {
  DrawRequest(Args& args, std::string_view option);

  bool has_count;
  // If it is negative, draws may repeat.
  int64_t count;
  bool has_option;
};

// Replies with an array of `count` random draws, each of which `draw` writes. Draws may repeat, so
// no data bounds their number: the reply is an error if they are too many or too large.
// Each draw is `width` items of the array.
void reply_with_draws(Call& call, size_t count, FunctionRef<void()> draw, size_t width = 1);

}  // namespace baton
