#pragma once

#include <cstdint>

#include "ctl/link.h"

namespace baton::ctl {

struct Agreement {
  int64_t keys = 0;
  int64_t keys_compared = 0;
};

// Checks that a replica in sync has as many keys as its primary in each database, and that up to
// `sample` keys of each agree in type, deadline, size and contents. Of a large value, only a part
// is read. The primary may be taking writes: they are paused for a moment, to count and to look
// again at keys that seemed to differ.
Result<Agreement> compare_data(Link& primary, Link& replica, size_t sample);

}  // namespace baton::ctl
