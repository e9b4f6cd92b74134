#include "support/wait.h"

#include <unistd.h>

#include <algorithm>
#include <string>

#include "support/failure.h"

namespace baton::test {

bool eventually(FunctionRef<bool()> condition, Micros timeout) {
  const Micros deadline = monotonic_now() + timeout;
  for (Micros pause = 200; !condition(); pause = std::min(2 * pause, 10 * kMillisecond)) {
    if (monotonic_now() > deadline) return false;
    ::usleep(static_cast<useconds_t>(pause));
  }
  return true;
}

void wait_for(std::string_view what, FunctionRef<bool()> condition) {
  if (!eventually(condition)) throw Failure("timed out waiting for " + std::string(what));
}

}  // namespace baton::test
