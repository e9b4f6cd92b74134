#include "base/random.h"

#include <doctest/doctest.h>

#include <set>

namespace baton {

TEST_CASE("random: ids are forty hexadecimal digits, and differ") {
  const std::string id = random_id();
  CHECK(id.size() == 40);
  CHECK(id.find_first_not_of("0123456789abcdef") == std::string::npos);
  CHECK(id != random_id());
}

TEST_CASE("random: entropy fills more than the kernel gives at once") {
  std::string bytes(1000, '\0');
  fill_with_entropy(bytes);
  CHECK(bytes.find(std::string(16, '\0')) == std::string::npos);
}

TEST_CASE("random: a bounded draw reaches every value below the bound and no other") {
  std::set<uint64_t> seen;
  for (int i = 0; i < 1000; ++i) seen.insert(random_below(3));
  CHECK(seen == std::set<uint64_t>{0, 1, 2});
}

}  // namespace baton
