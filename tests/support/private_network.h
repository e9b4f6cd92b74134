#pragma once

#include <string>

namespace baton::test {

// Moves this process, for good, to a new network that has only a loopback interface, and gives that
// the further IPv4 `address`. A connection to it looks as if it came from another machine.
// Returns false, having changed nothing, where namespaces are not allowed.
[[nodiscard]] bool enter_private_network(const std::string& address);

}  // namespace baton::test
