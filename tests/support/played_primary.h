#pragma once

#include "support/client.h"
#include "support/socket.h"

// For a test that plays a primary, so as to send what no server at hand would.
namespace baton::test {

// Takes the next connection through a replica's handshake, and offers a full sync.
RawClient offer_full_sync(const Listener& listener);
// The same, and sends an empty snapshot. What is sent next is the replication stream.
RawClient start_empty_stream(const Listener& listener);

}  // namespace baton::test
