#include "server/monitoring/throughput.h"

#include <algorithm>
#include <cmath>

namespace baton {
namespace {

constexpr Micros kPeriod = 100 * kMillisecond;
constexpr size_t kMostReadings = 16;

}  // namespace

Throughput::Throughput(io::Loop& loop, const CommandStats& commands, const io::Traffic& clients,
                       io::Traffic& links)
    : commands_(commands), clients_(clients), links_(links), timer_(loop, [this] { sample(); }) {
  sample();
  timer_.repeat(kPeriod);
}

Throughput::Reading Throughput::read() const {
  return {.time = monotonic_now(),
          .commands = commands_.total_calls(),
          .bytes_in = clients_.bytes_in + links_.bytes_in,
          .bytes_out = clients_.bytes_out + links_.bytes_out,
          .link_bytes_in = links_.bytes_in,
          .link_bytes_out = links_.bytes_out};
}

void Throughput::sample() {
  readings_.push_back(read());
  if (readings_.size() > kMostReadings) readings_.pop_front();
}

void Throughput::describe(Info& info) const {
  const Reading now = read();
  const Reading& then = readings_.front();
  const double seconds = static_cast<double>(std::max(now.time - then.time, kPeriod)) / kSecond;
  const auto rate = [&](uint64_t Reading::*total) {
    // The count of commands starts again once the append-only file has been loaded.
    return static_cast<double>(now.*total - std::min(now.*total, then.*total)) / seconds;
  };
  const auto kbps = [&](uint64_t Reading::*total) {
    return fmt::format("{:.2f}", rate(total) / kKiB);
  };
  info.field("instantaneous_ops_per_sec", std::llround(rate(&Reading::commands)));
  info.field("total_net_input_bytes", now.bytes_in);
  info.field("total_net_output_bytes", now.bytes_out);
  info.field("total_net_repl_input_bytes", now.link_bytes_in);
  info.field("total_net_repl_output_bytes", now.link_bytes_out);
  info.field("instantaneous_input_kbps", kbps(&Reading::bytes_in));
  info.field("instantaneous_output_kbps", kbps(&Reading::bytes_out));
  info.field("instantaneous_input_repl_kbps", kbps(&Reading::link_bytes_in));
  info.field("instantaneous_output_repl_kbps", kbps(&Reading::link_bytes_out));
  info.field("total_reads_processed", clients_.reads + links_.reads);
  info.field("total_writes_processed", clients_.writes + links_.writes);
}

// The other totals have been reset by now.
void Throughput::reset_stats() {
  links_ = {};
  readings_ = {read()};
}

}  // namespace baton
