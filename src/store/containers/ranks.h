#pragma once

#include <cstddef>
#include <cstdint>

namespace baton {

enum class Order : uint8_t { kAscending, kDescending };

// A run of places in a sorted sequence, counted from its lowest element. `end` is not part of it.
struct Ranks {
  size_t begin = 0;
  size_t end = 0;

  size_t size() const { return end - begin; }
  bool empty() const { return begin == end; }
  bool operator==(const Ranks&) const = default;
};

}  // namespace baton
