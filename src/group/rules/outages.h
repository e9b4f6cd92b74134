#pragma once

#include <algorithm>
#include <deque>

#include "base/clock.h"

namespace baton::group {

// The spans of time in which something has been failing.
class Outages {
 public:
  // In order. Adjacent spans are joined, so their number does not grow with the number of calls.
  void add(Micros from, Micros to) {
    if (spans_.empty() || spans_.back().to < from) spans_.push_back({.from = from});
    spans_.back().to = to;
  }

  // Forgets all before `start`.
  Micros total_since(Micros start) {
    while (!spans_.empty() && spans_.front().to <= start) spans_.pop_front();
    Micros total = 0;
    for (const Span& span : spans_) total += span.to - std::max(span.from, start);
    return total;
  }

  void clear() { spans_.clear(); }

 private:
  struct Span {
    Micros from = 0;
    Micros to = 0;
  };

  std::deque<Span> spans_;
};

}  // namespace baton::group
