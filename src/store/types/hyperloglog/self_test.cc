#include "store/types/hyperloglog/self_test.h"

#include <algorithm>
#include <cstdlib>

#include "base/numbers.h"
#include "base/random.h"
#include "store/types/hyperloglog/sketch.h"

namespace baton::hll {
namespace {

Result<> check(std::string_view sketch, const Registers& expected, int64_t added) {
  const std::string_view form = is_dense(sketch) ? "dense" : "sparse";
  Registers stored{};
  if (!merge_into(stored, sketch) || stored != expected) {
    return fail("the {} registers are wrong after {} elements", form, added);
  }
  // Seven standard errors, and a little for elements that share a register while there are few.
  const int64_t tolerance = 5 + (added * 57 / 1000);
  const int64_t estimated = count(sketch).value_or(-added);
  if (std::abs(estimated - added) > tolerance) {
    return fail("a {} sketch of {} elements estimates {}", form, added, estimated);
  }
  return {};
}

}  // namespace

Result<> self_test() {
  constexpr int64_t kElements = 1'000'000;
  constexpr size_t kMostSparseBytes = 3000;
  const uint64_t first = random_bits();
  std::string sketch = empty_sketch();
  Registers expected{};
  for (int64_t added = 1, next_check = 1; added <= kElements; ++added) {
    const Observation seen = observe(NumberText(first + static_cast<uint64_t>(added)));
    if (raise(sketch, seen, kMostSparseBytes) != (seen.rank > expected[seen.index])) {
      return fail("element {} was misjudged as new or as seen", added);
    }
    expected[seen.index] = std::max(expected[seen.index], seen.rank);
    if (added < next_check) continue;
    if (auto checked = check(sketch, expected, added); !checked) return checked;
    next_check *= 10;
  }
  return {};
}

}  // namespace baton::hll
