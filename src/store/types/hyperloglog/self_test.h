#pragma once

#include "base/result.h"

namespace baton::hll {

// Checks, on random elements, that both forms keep the registers they are given and that estimates
// are as close as they should be. It takes some tens of milliseconds.
Result<> self_test();

}  // namespace baton::hll
