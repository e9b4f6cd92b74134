#pragma once

#include <cstddef>

#include "base/function_ref.h"
#include "commands/call.h"

namespace baton {

// Replies with an array of `count` random draws, each of which `draw` writes. Draws may repeat, so
// no data bounds their number: the reply is an error if they are too many or too large.
// Each draw is `width` items of the array.
void reply_with_draws(Call& call, size_t count, FunctionRef<void()> draw, size_t width = 1);

}  // namespace baton
