#include "common/table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace baton::bench {
namespace {

constexpr size_t kNameWidth = 44;
constexpr size_t kLeastWidth = 7;

std::string text_of(double figure) {
  if (figure == std::round(figure) || figure >= 100) return fmt::format("{:.0f}", figure);
  return fmt::format("{:.{}f}", figure, figure < 10 ? 2 : 1);
}

}  // namespace

Table::Table(std::string_view caption, std::vector<std::string> columns)
    : columns_(std::move(columns)) {
  fmt::print("\n{}\n\n", caption);
  print(columns_[0], {columns_.begin() + 1, columns_.end()});
  print("---", std::vector<std::string>(columns_.size() - 1, "---:"));
}

void Table::row(std::string_view name, const std::vector<double>& figures) const {
  std::vector<std::string> cells(figures.size());
  std::ranges::transform(figures, cells.begin(), text_of);
  print(name, cells);
}

void Table::print(std::string_view name, const std::vector<std::string>& cells) const {
  std::string line = fmt::format("| {:<{}} |", name, kNameWidth);
  for (size_t i = 0; i < cells.size(); ++i) {
    line += fmt::format(" {:>{}} |", cells[i], std::max(kLeastWidth, columns_.at(i + 1).size()));
  }
  fmt::print("{}\n", line);
}

}  // namespace baton::bench
