#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <string_view>

#include "config/settings.h"
#include "server/clients/client.h"
#include "server/dispatch/command_stats.h"

namespace baton {

// LATENCY: the events that reached latency-monitor-threshold, and the commands' histograms.
class Latency : Pinned {
 public:
  static constexpr std::string_view kCommand = "command";
  static constexpr std::string_view kFastCommand = "fast-command";
  static constexpr std::string_view kEventLoop = "event-loop";

  Latency(const Settings& settings, const CommandTable& table, const CommandStats& stats)
      : settings_(settings), table_(table), stats_(stats) {}

  Family commands();
  // Records the event, which is one of the above, if it took long enough.
  void offer(std::string_view event, Micros duration);

 private:
  // The longest of one second.
  struct Sample {
    int64_t time;
    int64_t millis;
  };
  struct Series {
    std::deque<Sample> samples;
    int64_t longest = 0;
  };

  void latest(Client& client, Call& call);
  void history(Client& client, Call& call);
  void graph(Client& client, Call& call);
  void doctor(Client& client, Call& call);
  void reset(Client& client, Call& call);
  void histogram(Client& client, Call& call);

  const Settings& settings_;
  const CommandTable& table_;
  const CommandStats& stats_;
  std::map<std::string_view, Series> events_;
};

}  // namespace baton
