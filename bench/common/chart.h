#pragma once

#include <span>
#include <string>
#include <string_view>

namespace baton::bench {

// One panel of a chart: how many writes were acknowledged in each millisecond.
struct Series {
  std::string title;
  std::span<const int> writes;
};

// An SVG with the panels one above another, on the same scales. `event` is marked `at` so many
// milliseconds from their start.
std::string draw_chart(std::span<const Series> panels, std::string_view event, int at);

}  // namespace baton::bench
