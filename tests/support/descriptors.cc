#include "support/descriptors.h"

#include <sys/resource.h>

#include <filesystem>
#include <iterator>
#include <string>

#include "support/failure.h"

namespace baton::test {

int64_t open_descriptors(int pid) {
  return std::distance(std::filesystem::directory_iterator("/proc/" + std::to_string(pid) + "/fd"),
                       {});
}

int64_t raise_descriptor_limit() {
  rlimit limit{};
  require_system(::getrlimit(RLIMIT_NOFILE, &limit) == 0, "read the limit on descriptors");
  limit.rlim_cur = limit.rlim_max;
  require_system(::setrlimit(RLIMIT_NOFILE, &limit) == 0, "raise the limit on descriptors");
  return static_cast<int64_t>(limit.rlim_cur);
}

}  // namespace baton::test
