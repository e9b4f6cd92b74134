#include "support/failure.h"

#include <fmt/core.h>

#include <cerrno>
#include <cstdlib>

#include "base/result.h"

namespace baton::test {

void require_system(bool worked, const std::string& action) {
  if (!worked) throw Failure(fmt::format("cannot {}: {}", action, error_text(errno)));
}

Observer& observer() {
  static Observer instance{.on_log = [](const std::string& /*log*/) {},
                           .on_fault =
                               [](const std::string& fault) {
                                 fmt::print(stderr, "{}\n", fault);
                                 std::_Exit(EXIT_FAILURE);
                               }};
  return instance;
}

}  // namespace baton::test
