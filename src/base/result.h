#pragma once

#include <fmt/core.h>

#include <string>
#include <tl/expected.hpp>
#include <utility>

namespace baton {

// Why something failed, in words that a user can act on.
struct Error {
  std::string message;
};

// A value, or the reason that there is none. The compiler refuses to let one go unread.
template <class T = void>
class [[nodiscard]] Result : public tl::expected<T, Error> {
 public:
  using tl::expected<T, Error>::expected;

  const std::string& message() const { return this->error().message; }
  // The same failure, for returning from a function with another result type.
  tl::unexpected<Error> failure() const { return tl::unexpected<Error>(this->error()); }
};

template <class... Args>
tl::unexpected<Error> fail(fmt::format_string<Args...> format, Args&&... args) {
  return tl::unexpected<Error>(Error{fmt::format(format, std::forward<Args>(args)...)});
}

// The system's description of an errno value.
std::string error_text(int error_number);

}  // namespace baton
