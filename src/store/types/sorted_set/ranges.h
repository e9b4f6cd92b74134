#pragma once

#include <cstdint>
#include <string_view>

// The ranges by which a sorted set is searched. Each tells whether an item, which is anything with
// a name() and a score(), lies below or above it.
namespace baton {

struct ScoreRange {
  struct Bound {
    double score = 0;
    bool exclusive = false;
  };

  bool is_below(const auto& item) const {
    return min.exclusive ? item.score() <= min.score : item.score() < min.score;
  }
  bool is_above(const auto& item) const {
    return max.exclusive ? item.score() >= max.score : item.score() > max.score;
  }

  Bound min;
  Bound max;
};

// Has a meaning only where all scores are equal. Elsewhere it selects some run of members.
struct NameRange {
  struct Bound {
    enum class Kind : uint8_t { kInclusive, kExclusive, kLowest, kHighest };

    // Negative, zero or positive as `other` is less than the bound, equal to it or greater.
    int place_of(std::string_view other) const {
      if (kind == Kind::kLowest) return 1;
      return kind == Kind::kHighest ? -1 : other.compare(name);
    }

    Kind kind = Kind::kInclusive;
    std::string_view name;
  };

  bool is_below(const auto& item) const {
    const int place = min.place_of(item.name());
    return min.kind == Bound::Kind::kExclusive ? place <= 0 : place < 0;
  }
  bool is_above(const auto& item) const {
    const int place = max.place_of(item.name());
    return max.kind == Bound::Kind::kExclusive ? place >= 0 : place > 0;
  }

  Bound min;
  Bound max;
};

}  // namespace baton
