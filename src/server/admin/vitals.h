#pragma once

#include <string>

#include "base/clock.h"
#include "base/info.h"
#include "base/random.h"
#include "config/config.h"

namespace baton {

// What INFO says of the process as a whole.
class Vitals : Pinned {
 public:
  explicit Vitals(const Config& config) : config_(config) {}

  void describe_server(Info& info) const;

  static void describe_cpu(Info& info);

 private:
  const Config& config_;

  std::string run_id_ = random_id();
  Micros started_at_ = monotonic_now();
};

}  // namespace baton
