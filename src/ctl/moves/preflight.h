#pragma once

#include "ctl/link.h"
#include "ctl/status/topology.h"

namespace baton::ctl {

// What can be known about a migration before it starts.
struct Preflight {
  Node source;
  Node target;
  // The target follows the source already, so its data is the source's.
  bool is_attached = false;
  // The source can be relied on to follow Baton, and so to take the role again.
  bool has_way_back = true;
  Words obstacles;
  // What would not stop the migration, but may surprise after it.
  Words warnings;
};

// Changes nothing.
Result<Preflight> check_migration(Link& source, Link& target);

// Fails if the server has keys or functions.
Result<> check_empty(Link& server);

}  // namespace baton::ctl
