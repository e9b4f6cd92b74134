#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace baton {

// What is to become of a command.
struct Verdict {
  enum class Kind : uint8_t {
    kRun,
    kHold,
    kRefuse,
    kRedirect,
    // To the primary, on the client's behalf.
    kForward,
    // It was forwarded to this node, which is not the primary.
    kSendBack,
  };

  static Verdict refuse(std::string_view error) {
    return {.kind = Kind::kRefuse, .error = std::string(error)};
  }

  Kind kind = Kind::kRun;
  // For kRun: the client accepts stale data, so the reply need not wait for anything.
  bool unchecked = false;
  // The reply, for kRefuse and kRedirect.
  std::string error;
};

}  // namespace baton
