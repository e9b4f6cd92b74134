#include "server/monitoring/latency.h"

#include <algorithm>
#include <set>

namespace baton {
namespace {

constexpr size_t kMostSamples = 160;

// Running totals at bounds that double from about a microsecond, where the total has grown.
void write_histogram(Reply& reply, const Histogram& histogram) {
  const uint64_t calls = histogram.count();
  reply.map(2);
  reply.bulk("calls");
  reply.integer(calls);
  reply.bulk("histogram_usec");
  const Reply::Mark start = reply.mark();
  size_t pairs = 0;
  uint64_t total = 0;
  for (int64_t nanos = 1024; total < calls; nanos *= 2) {
    const uint64_t below = histogram.count_below(nanos);
    if (std::exchange(total, below) == below) continue;
    reply.integer((nanos + 500) / 1000);
    reply.integer(total);
    ++pairs;
  }
  reply.map_at(start, pairs);
}

std::string_view advice_on(std::string_view event) {
  if (event == Latency::kCommand) return "SLOWLOG GET names the commands.";
  if (event == Latency::kFastCommand) {
    return "These commands do little work, so look for huge values, swapping or a busy processor.";
  }
  return "No client is served in that time. If no command was slow, look for many clients with "
         "long pipelines, swapping or a busy processor.";
}

}  // namespace

void Latency::offer(std::string_view event, Micros duration) {
  const int64_t millis = duration / kMillisecond;
  const int64_t threshold = settings_.latency_monitor_threshold;
  if (threshold == 0 || millis < threshold) return;
  auto& [samples, longest] = events_[event];
  const int64_t now = unix_seconds();
  if (samples.empty() || samples.back().time != now) samples.push_back({.time = now, .millis = 0});
  if (samples.size() > kMostSamples) samples.pop_front();
  samples.back().millis = std::max(samples.back().millis, millis);
  longest = std::max(longest, millis);
}

void Latency::latest(Client& /*client*/, Call& call) {
  call.reply.array(events_.size());
  for (const auto& [event, series] : events_) {
    call.reply.array(4);
    call.reply.bulk(event);
    call.reply.integer(series.samples.back().time);
    call.reply.integer(series.samples.back().millis);
    call.reply.integer(series.longest);
  }
}

void Latency::history(Client& /*client*/, Call& call) {
  const auto found = events_.find(call.args.next());
  if (found == events_.end()) return call.reply.array(0);
  call.reply.array(found->second.samples.size());
  for (const auto& [time, millis] : found->second.samples) {
    call.reply.array(2);
    call.reply.integer(time);
    call.reply.integer(millis);
  }
}

void Latency::graph(Client& /*client*/, Call& call) {
  constexpr int64_t kWidth = 50;
  const auto event = call.args.next();
  const auto found = events_.find(event);
  if (found == events_.end()) {
    return call.reply.error("ERR No samples available for event '{}'", event.substr(0, 128));
  }
  const auto& [samples, longest] = found->second;
  const auto [low, high] = std::ranges::minmax(samples, {}, &Sample::millis);
  std::string text = fmt::format("{} - high {} ms, low {} ms (all time high {} ms)\n", event,
                                 high.millis, low.millis, longest);
  const int64_t now = unix_seconds();
  for (const auto& [time, millis] : samples) {
    const std::string bar(static_cast<size_t>(millis * kWidth / high.millis), '#');
    text += fmt::format("{:>7} s ago {:>6} ms {}\n", now - time, millis, bar);
  }
  call.reply.verbatim(text);
}

void Latency::doctor(Client& /*client*/, Call& call) {
  const int64_t threshold = settings_.latency_monitor_threshold;
  std::string text;
  for (const auto& [event, series] : events_) {
    text += fmt::format("{}: slow in {} different seconds, at worst {} ms. {}\n", event,
                        series.samples.size(), series.longest, advice_on(event));
  }
  if (threshold == 0) text += "Nothing is being recorded, since latency-monitor-threshold is 0.\n";
  if (text.empty()) text = fmt::format("Nothing has taken {} ms or more.\n", threshold);
  call.reply.verbatim(text);
}

void Latency::reset(Client& /*client*/, Call& call) {
  const size_t before = events_.size();
  if (!call.args.more()) events_.clear();
  for (const auto event : call.args.rest()) events_.erase(event);
  call.reply.integer(before - events_.size());
}

void Latency::histogram(Client& /*client*/, Call& call) {
  const bool all = !call.args.more();
  std::set<const Command*> named;
  for (const auto name : call.args.rest()) {
    if (const Command* command = table_.find_by_name(name)) named.insert(command);
  }
  const Reply::Mark start = call.reply.mark();
  size_t count = 0;
  for (const Command& command : table_.all()) {
    const Histogram* latencies = stats_.latencies(command);
    if (latencies == nullptr) continue;
    if (!all && !named.contains(&command) && !named.contains(command.parent)) continue;
    call.reply.bulk(command.name);
    write_histogram(call.reply, *latencies);
    ++count;
  }
  call.reply.map_at(start, count);
}

Family Latency::commands() {
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"latency|latest", method<&Latency::latest>, 2, 0, {},
       "", "Returns each event's latest and longest time."},
      {"latency|history", method<&Latency::history>, 3, 0, {},
       "event", "Returns an event's latest samples."},
      {"latency|graph", method<&Latency::graph>, 3, 0, {},
       "event", "Draws them."},
      {"latency|doctor", method<&Latency::doctor>, 2, 0, {},
       "", "Sums up the events, and says where to look."},
      {"latency|reset", method<&Latency::reset>, -2, 0, {},
       "[event...]", "Forgets some events, or all."},
      {"latency|histogram", method<&Latency::histogram>, -2, 0, {},
       "[command...]", "Returns how the running times of commands are spread."},
  });
  // clang-format on
  return {"server", kAdmin | kNoScript | kLoading | kStale, kCommands, this};
}

}  // namespace baton
