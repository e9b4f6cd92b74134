#include "server/monitoring/stalls.h"

#include <algorithm>

namespace baton {

void Stalls::apply() {
  Micros least = INT64_MAX / 1000;
  if (settings_.slowlog_log_slower_than >= 0)
    least = std::min(least, settings_.slowlog_log_slower_than);
  if (settings_.latency_monitor_threshold > 0) {
    least = std::min(least, from_millis(settings_.latency_monitor_threshold));
    loop_.time_turns([this](Micros duration) { latency_.offer(Latency::kEventLoop, duration); });
  } else {
    loop_.time_turns(nullptr);
  }
  executor_.watch_for_slow(*this, least * 1000);
  slowlog_.trim();
}

void Stalls::after_command(Client& client, const Command& command, Request request, int64_t nanos) {
  slowlog_.offer(client, command, request, nanos / 1000);
  latency_.offer(command.has(kFast) ? Latency::kFastCommand : Latency::kCommand, nanos / 1000);
}

}  // namespace baton
