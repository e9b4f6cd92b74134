#include "commands/key_spec.h"

#include <doctest/doctest.h>

#include "unit/commands/line.h"

namespace baton {
namespace {

std::string keys_of(const KeySpec& spec, std::string_view line) {
  const OwnedRequest request = request_of(line);
  std::vector<std::string> keys;
  const bool fits = visit_keys(spec, request.view(), [&](size_t index, KeyUse use) {
    CHECK(use == spec.use);
    keys.emplace_back(request.view()[index]);
  });
  return fits ? join(keys, " ") : "misfit";
}

TEST_CASE("key spec: fixed places and runs") {
  CHECK(keys_of(key_at(2, kReads), "C a b c") == "b");
  CHECK(keys_of(key_at(2, kReads), "C a") == "misfit");
  CHECK(keys_of(keys_from(1, kRemoves), "C a b c") == "a b c");
  CHECK(keys_of(keys_from(1, kReads, -2), "C a b 0") == "a b");
  CHECK(keys_of(keys_from(1, kOverwrites, -1, 2), "C a 1 b 2") == "a b");
}

TEST_CASE("key spec: a count is not trusted") {
  const KeySpec spec = keys_counted_at(1, kReads);
  CHECK(keys_of(spec, "C 2 a b LIMIT") == "a b");
  CHECK(keys_of(spec, "C 0 a").empty());
  for (const char* line : {"C", "C 3 a b", "C -1 a", "C x a", "C 9223372036854775807 a"}) {
    CHECK(keys_of(spec, line) == "misfit");
  }
  const KeySpec pairs{.use = kOverwrites, .start = 1, .counted = true, .step = 2};
  CHECK(keys_of(pairs, "C 2 a 1 b 2 NX") == "a b");
  CHECK(keys_of(pairs, "C 2 a 1") == "misfit");
}

TEST_CASE("key spec: a run after a keyword") {
  const KeySpec streams{.use = kReads, .start = 1, .keyword = "STREAMS", .last = -1, .share = 2};
  CHECK(keys_of(streams, "C COUNT 1 streams a b 0 0") == "a b");
  CHECK(keys_of(streams, "C COUNT 1 STREAMS").empty());
  const KeySpec from_end{.use = kReads, .start = -2, .keyword = "KEYS", .last = -1};
  CHECK(keys_of(from_end, "C AUTH KEYS KEYS a b") == "a b");
  CHECK(keys_of(from_end, "C").empty());
}

}  // namespace
}  // namespace baton
