#include "base/check.h"

#include <cstdlib>

#include "base/log.h"

namespace baton {

void check_failed(const char* condition, const char* file, int line) {
  log::warning("Internal error: '{}' does not hold at {}:{}", condition, file, line);
  std::abort();
}

}  // namespace baton
