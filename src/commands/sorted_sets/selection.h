#pragma once

#include <cstdint>
#include <string_view>
#include <variant>

#include "commands/args.h"
#include "store/types/sorted_set.h"

namespace baton::sorted_sets {

enum class By : uint8_t { kRank, kScore, kName };

// A run of members, as the two bounds of a range command describe it.
class Selection {
 public:
  // The bounds come in the order of travel. If they cannot be read, `args` fails.
  Selection(Args& args, By by, std::string_view from, std::string_view to, Order order);

  Ranks in(const SortedSet& set) const;

 private:
  // Both are included. Negative ones count from the far end.
  struct Indexes {
    int64_t first;
    int64_t last;
  };

  std::variant<Indexes, ScoreRange, NameRange> range_;
  Order order_;
};

// What is left of `ranks` after passing over `offset` and keeping `count`, going in `order`.
Ranks narrow(Ranks ranks, Order order, size_t offset, size_t count);

}  // namespace baton::sorted_sets
