#pragma once

#include <optional>

#include "ctl/link.h"

namespace baton::ctl {

struct SwitchoverOptions {
  // Without one, the fittest replica is chosen.
  std::optional<io::Endpoint> to;
  // For each wait.
  Micros timeout = 0;
};

// `batonctl switchover`. `seed` is any node of the topology.
Result<> switch_over(const io::Endpoint& seed, const Access& access,
                     const SwitchoverOptions& options);

}  // namespace baton::ctl
