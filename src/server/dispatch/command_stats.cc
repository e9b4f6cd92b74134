#include "server/dispatch/command_stats.h"

#include <algorithm>

#include "base/text.h"

namespace baton {

void CommandStats::count_failure(const Command& command, std::string_view error) {
  ++row(command).failed;
  count_error(error);
}

void CommandStats::count_refusal(const Command* command, std::string_view error) {
  if (command != nullptr) ++row(*command).refused;
  count_error(error);
}

// Scripts can invent codes, so both their number and their look are limited.
void CommandStats::count_error(std::string_view error) {
  constexpr size_t kMostCodes = 128;
  constexpr size_t kLongestCode = 32;
  ++total_errors_;
  std::string_view code = error.substr(0, error.find_first_of(" \r"));
  if (code.size() > kLongestCode || code.find_first_of(":#=,") != std::string_view::npos) {
    code = "ERR";
  }
  if (const auto found = errors_.find(code); found != errors_.end()) {
    ++found->second;
  } else if (errors_.size() < kMostCodes) {
    errors_.emplace(code, 1);
  }
}

void CommandStats::describe_totals(Info& info) const {
  info.field("total_commands_processed", total_calls_);
  info.field("total_error_replies", total_errors_);
}

void CommandStats::describe_commands(Info& info) const {
  for (size_t id = 0; id < rows_.size(); ++id) {
    const auto& [calls, nanos, refused, failed, latencies] = rows_[id];
    if (calls == 0 && refused == 0) continue;
    const double micros_each =
        static_cast<double>(nanos) / 1000 / static_cast<double>(std::max<uint64_t>(calls, 1));
    info.field(
        fmt::format("cmdstat_{}", table_.all()[id].name),
        fmt::format("calls={},usec={},usec_per_call={:.2f},rejected_calls={},failed_calls={}",
                    calls, nanos / 1000, micros_each, refused, failed));
  }
}

void CommandStats::describe_errors(Info& info) const {
  for (const auto& [code, count] : errors_) {
    info.field("errorstat_" + code, fmt::format("count={}", count));
  }
}

const Histogram* CommandStats::latencies(const Command& command) const {
  if (command.id >= rows_.size() || rows_[command.id].latencies.empty()) return nullptr;
  return &rows_[command.id].latencies;
}

void CommandStats::describe_latencies(Info& info, std::span<const double> percentiles) const {
  if (!tracks_latency_ || percentiles.empty()) return;
  for (const Command& command : table_.all()) {
    const Histogram* histogram = latencies(command);
    if (histogram == nullptr) continue;
    std::vector<std::string> parts;
    for (const double percentile : percentiles) {
      const auto nanos = static_cast<double>(histogram->percentile(percentile));
      parts.push_back(fmt::format("p{}={:.3f}", percentile, nanos / 1000));
    }
    info.field(fmt::format("latency_percentiles_usec_{}", command.name), join(parts, ","));
  }
}

void CommandStats::reset() {
  std::ranges::fill(rows_, Row{});
  errors_.clear();
  total_calls_ = total_errors_ = 0;
}

}  // namespace baton
