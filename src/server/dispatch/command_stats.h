#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/histogram.h"
#include "base/info.h"
#include "commands/table.h"

namespace baton {

// Counts of commands and errors, for INFO.
class CommandStats {
 public:
  // `tracks_latency` is a setting, and may change.
  CommandStats(const CommandTable& table, const bool& tracks_latency)
      : table_(table), tracks_latency_(tracks_latency) {}

  void count_call(const Command& command, int64_t nanos) {
    Row& counts = row(command);
    ++counts.calls;
    ++total_calls_;
    if (tracks_latency_) counts.latencies.add(nanos);
  }
  void count_time(const Command& command, int64_t nanos) { row(command).nanos += nanos; }
  // `error` is the reply's text. A refused command did not run, and may be unknown.
  void count_failure(const Command& command, std::string_view error);
  void count_refusal(const Command* command, std::string_view error);

  uint64_t total_calls() const { return total_calls_; }
  // In nanoseconds. Null if there are none.
  const Histogram* latencies(const Command& command) const;
  void describe_totals(Info& info) const;
  void describe_commands(Info& info) const;
  void describe_errors(Info& info) const;
  void describe_latencies(Info& info, std::span<const double> percentiles) const;
  void reset();

 private:
  struct Row {
    uint64_t calls = 0;
    int64_t nanos = 0;
    uint64_t refused = 0;
    uint64_t failed = 0;
    Histogram latencies;
  };

  Row& row(const Command& command) {
    if (command.id >= rows_.size()) rows_.resize(table_.all().size());
    return rows_[command.id];
  }
  void count_error(std::string_view error);

  const CommandTable& table_;
  const bool& tracks_latency_;
  std::vector<Row> rows_;
  std::map<std::string, uint64_t, std::less<>> errors_;
  uint64_t total_calls_ = 0;
  uint64_t total_errors_ = 0;
};

}  // namespace baton
