#pragma once

#include <string>

#include "ctl/link.h"

namespace baton::ctl {

struct LoopOptions {
  std::string spec_path;
  // Only say whether the spec is right.
  bool check = false;
  // End when the group matches the spec, or cannot be made to.
  bool until_ready = false;
  bool force = false;
  bool take_over = false;
};

// `batonctl run`.
Result<> run_loop(const Access& access, const LoopOptions& options);
// `batonctl stop`. The members keep their data, and the next run starts them again.
Result<> stop_group(const Access& access, const std::string& spec_path);

}  // namespace baton::ctl
