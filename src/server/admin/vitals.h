#pragma once

#include <string>

#include "base/info.h"
#include "base/random.h"
#include "config/config.h"
#include "io/loop.h"

namespace baton {

// What INFO says of the process as a whole.
class Vitals : Pinned {
 public:
  Vitals(io::Loop& loop, const Config& config);

  void describe_server(Info& info) const;
  void describe_memory(Info& info);
  static void describe_cpu(Info& info);

 private:
  size_t sample_memory();

  const Config& config_;
  io::Timer sampler_;
  std::string run_id_ = random_id();
  Micros started_at_ = monotonic_now();
  size_t peak_memory_ = 0;
};

}  // namespace baton
