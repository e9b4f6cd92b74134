#pragma once

#include "server/dispatch/executor.h"
#include "server/monitoring/latency.h"
#include "server/monitoring/slowlog.h"

namespace baton {

// Brings slow commands and long turns of the loop to SLOWLOG and LATENCY, at no cost to the rest.
class Stalls final : private CommandObserver, Pinned {
 public:
  Stalls(io::Loop& loop, const Settings& settings, Executor& executor, Slowlog& slowlog,
         Latency& latency)
      : loop_(loop),
        settings_(settings),
        executor_(executor),
        slowlog_(slowlog),
        latency_(latency) {
    apply();
  }

  // Call when the settings of either have changed.
  void apply();

 private:
  void after_command(Client& client, const Command& command, Request request,
                     int64_t nanos) override;

  io::Loop& loop_;
  const Settings& settings_;
  Executor& executor_;
  Slowlog& slowlog_;
  Latency& latency_;
};

}  // namespace baton
