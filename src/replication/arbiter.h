#pragma once

#include <functional>
#include <string_view>

#include "base/result.h"

namespace baton {

// A group, as replication sees it: it decides who may be the primary. A member's link carries a
// ticket, which says who it is and whom it means to follow; only the arbiter reads tickets.
class Arbiter {
 public:
  virtual ~Arbiter() = default;

  // Whether this node, being the primary, may say so.
  virtual bool has_lease() const = 0;
  virtual Result<> check_ticket(std::string_view ticket) const = 0;

  // Whether a handoff to the replica with this ticket may begin.
  virtual Result<> check_successor(std::string_view ticket) const = 0;
  virtual bool all_committed() = 0;
  // Takes the place of PSYNC FAILOVER. `done` is called later, once the outcome is certain.
  virtual void hand_over(std::string_view ticket, std::function<void(const Result<>&)> done) = 0;
  // `done` is still called, and the handoff may still succeed.
  virtual void abort_handover() = 0;
};

}  // namespace baton
