#pragma once

#include <cstddef>

#include "integration/differential/history.h"
#include "integration/differential/workload.h"
#include "support/socket.h"

namespace baton::test {

// Runs at least `count` commands of the workload on one server, for what they do to its data.
void drive(const Address& server, Workload& workload, size_t count, History& history);

}  // namespace baton::test
