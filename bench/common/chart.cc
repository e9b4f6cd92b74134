#include "common/chart.h"

#include <fmt/core.h>

#include <algorithm>

namespace baton::bench {
namespace {

constexpr int kWidth = 760;
constexpr int kLeft = 50;
constexpr int kPlotWidth = kWidth - kLeft - 20;
constexpr int kPlotHeight = 80;
constexpr int kPanelHeight = kPlotHeight + 36;
constexpr int kTickMs = 200;

std::string text(double x, int y, std::string_view anchor, std::string_view words) {
  return fmt::format("<text x='{:.1f}' y='{}' text-anchor='{}'>{}</text>\n", x, y, anchor, words);
}

}  // namespace

std::string draw_chart(std::span<const Series> panels, std::string_view event, int at) {
  const auto length = static_cast<int>(panels.front().writes.size());
  int most = 1;
  for (const Series& panel : panels) most = std::max(most, std::ranges::max(panel.writes));
  const auto x_of = [&](int ms) { return kLeft + (1.0 * kPlotWidth * ms / length); };

  std::string body;
  int base = 0;
  for (const Series& panel : panels) {
    base += kPanelHeight;
    const int top = base - kPlotHeight;
    body += text(kLeft + kPlotWidth, top - 8, "end", panel.title);
    body +=
        text(kLeft - 6, top + 9, "end", std::to_string(most)) + text(kLeft - 6, base, "end", "0");
    body += fmt::format("<path fill='#2f6fb3' stroke='#2f6fb3' stroke-width='.3' d='M{} {}", kLeft,
                        base);
    for (int ms = 0; ms < length; ++ms) {
      const int height = panel.writes[static_cast<size_t>(ms)] * kPlotHeight / most;
      body += fmt::format("V{}H{:.1f}", base - height, x_of(ms + 1));
    }
    body += fmt::format("V{}Z'/>\n", base);
  }
  for (int ms = at % kTickMs; ms < length; ms += kTickMs) {
    body += text(x_of(ms), base + 18, "middle", fmt::format("{} ms", ms - at));
  }
  body += fmt::format("<path stroke='#c2410c' stroke-dasharray='3' d='M{:.1f} 20V{}'/>\n", x_of(at),
                      base);
  body += text(x_of(at), 15, "middle", event);
  body += text(kLeft + (kPlotWidth / 2.0), base + 40, "middle",
               "Writes acknowledged to one client in each millisecond");
  return fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {} {}' font-family='sans-serif' "
      "font-size='13'>\n<rect width='100%' height='100%' fill='white'/>\n{}</svg>\n",
      kWidth, base + 52, body);
}

}  // namespace baton::bench
