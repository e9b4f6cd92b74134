#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/buffer.h"
#include "io/endpoint.h"

// What a Baton node says to another that forwards commands to it, beside their replies. Notices are
// RESP3 pushes in either protocol, since that is the one thing no command or script can reply with.
namespace baton::notice {

// The option of HELLO that asks for them: HELLO, because no ACL rule can forbid it.
inline constexpr std::string_view kHelloOption = "BATON-RELAY-1";

// Sent while a command is held or blocked, so that silence means a stall.
inline constexpr std::string_view kAlive = ">1\r\n$5\r\nalive\r\n";

// The last thing sent: this node is not the primary, and nothing unanswered has run.
struct Moved {
  // Where to try next, if it knows.
  std::optional<io::Endpoint> primary;
  // If the first unanswered command was blocked, it in RESP form with the time it had left.
  std::string retry;
};

void write(Buffer& out, const Moved& moved);
// Nothing for any other push.
std::optional<Moved> parse_moved(std::string_view push);

}  // namespace baton::notice
