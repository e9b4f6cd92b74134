#pragma once

#include <string>
#include <string_view>

#include "support/server.h"

// Steps that tests of replication share. Each throws a Failure if it does not come about.
namespace baton::test {

// Makes `replica` follow `primary`, and waits until it is in sync.
void replicate(Server& replica, Server& primary);
// The same, by way of another port, such as a Relay's.
void replicate(Server& replica, Server& primary, int port);
// Waits until both ends see the link as up and `replica` has applied all earlier writes.
void wait_in_sync(Server& replica, Server& primary);

// Runs FAILOVER TO, and waits until `from` is a replica of `to` and in sync with it.
void hand_over(Server& from, Server& to);
// Waits until master_failover_state is `state`.
void wait_for_failover_state(Server& server, std::string_view state);

// Sets `count` keys, named `prefix` and a number from 0, to values of `value_size` bytes.
void fill(Server& server, int count, size_t value_size = 16, std::string_view prefix = "key:");
// DEBUG DIGEST, which is the same for the same data on Baton and on Redis.
std::string digest(Server& server);

}  // namespace baton::test
