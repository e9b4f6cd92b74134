#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>
#include <type_traits>

namespace baton {

// The text of an INFO reply, to which each component adds its own fields. Names and values are
// escaped, so that text from users cannot forge a field.
class Info {
 public:
  void section(std::string_view title);

  template <class T>
  void field(std::string_view name, const T& value) {
    if constexpr (std::is_same_v<T, bool>) {
      add(name, value ? "1" : "0");
    } else {
      add(name, fmt::format("{}", value));
    }
  }

  const std::string& text() const { return text_; }

 private:
  void add(std::string_view name, std::string_view value);

  std::string text_;
};

}  // namespace baton
