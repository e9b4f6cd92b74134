#pragma once

#include "ctl/link.h"

namespace baton::ctl {

struct MigrateOptions {
  io::Endpoint from;
  Access from_access;
  bool dry_run = false;
  // How many keys of each database are compared.
  size_t sample = 0;
  // For each wait. The sync may take any time, so long as it does not stand still for this long.
  Micros timeout = 0;
};

// `batonctl migrate`. Run again after a failure, it carries on.
Result<> migrate(const io::Endpoint& target, const Access& access, const MigrateOptions& options);

}  // namespace baton::ctl
