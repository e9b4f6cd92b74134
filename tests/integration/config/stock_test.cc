#include "base/text.h"
#include "support/test.h"

namespace baton::test {

TEST_CASE("stock files: every setting that redis-server shows is accepted, at its value") {
  Server redis(kRedis);
  const Words pairs = redis.must("CONFIG", "GET", "*").texts();
  REQUIRE(pairs.size() > 300);
  std::string text;
  for (size_t i = 0; i < pairs.size(); i += 2) {
    // Redis too has no way to write that there is no primary as an empty value.
    if (pairs[i] == "replicaof" || pairs[i] == "slaveof") continue;
    text += fmt::format("{} {}\n", pairs[i], quote(pairs[i + 1]));
  }
  const Finished checked = run(words(path_of(kBaton), "--check-config", "-"), text);
  CHECK_MESSAGE(checked.status == 0, checked.output);
}

}  // namespace baton::test
