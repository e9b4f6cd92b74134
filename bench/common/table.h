#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace baton::bench {

// Prints a table row by row, as Markdown that also reads well in a terminal.
class Table {
 public:
  // The first column holds each row's name.
  Table(std::string_view caption, std::vector<std::string> columns);

  // Each figure is shown with three or four significant digits.
  void row(std::string_view name, const std::vector<double>& figures) const;
  // A figure for each server, and the first as a multiple of the second.
  void compare(std::string_view name, double first, double second) const {
    row(name, {first, second, first / second});
  }

 private:
  void print(std::string_view name, const std::vector<std::string>& cells) const;

  std::vector<std::string> columns_;
};

}  // namespace baton::bench
