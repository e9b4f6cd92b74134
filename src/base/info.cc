#include "base/info.h"

#include "base/text.h"

namespace baton {

void Info::section(std::string_view title) {
  if (!text_.empty()) text_ += "\r\n";
  text_ += fmt::format("# {}\r\n", title);
}

void Info::add(std::string_view name, std::string_view value) {
  text_ += fmt::format("{}:{}\r\n", printable(name), printable(value));
}

}  // namespace baton
