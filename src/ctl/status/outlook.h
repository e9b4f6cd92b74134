#pragma once

#include <string>

#include "ctl/status/topology.h"

namespace baton::ctl {

// The answer to "if the primary died now, would it fail over safely?".
struct Outlook {
  // Another node would be promoted, and no acknowledged write would be lost.
  bool is_safe = false;
  std::string reason;
};

Outlook outlook_of(const Topology& topology);

}  // namespace baton::ctl
