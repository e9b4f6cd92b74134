#pragma once

#include <fmt/core.h>

#include <string>
#include <utility>
#include <vector>

#include "store/types/stream.h"

// Streams as plain data, for comparing.
namespace baton::stream_contents {

using Row = std::pair<StreamId, std::vector<std::string>>;

inline Row to_row(const StreamEntry& entry) {
  Row row{entry.id(), {}};
  entry.for_each_field([&](std::string_view name, std::string_view value) {
    row.second.emplace_back(name);
    row.second.emplace_back(value);
  });
  return row;
}

inline std::vector<Row> rows(const Stream& stream, StreamRange range = {}, bool backwards = false) {
  std::vector<Row> found;
  const auto collect = [&](const StreamEntry& entry) {
    found.push_back(to_row(entry));
    return true;
  };
  backwards ? stream.visit_back(range, collect) : stream.visit(range, collect);
  return found;
}

inline std::string text(StreamId id) { return std::string(StreamIdText(id)); }

// All but the entries, and the times that the saved form leaves out.
inline std::string state(const Stream& stream) {
  const StreamHistory& history = stream.history();
  std::string out =
      fmt::format("{} {} {} {} {}", stream.size(), text(stream.first_id()), text(history.last_id),
                  text(history.max_deleted_id), history.entries_added);
  for (const auto& [name, group] : stream.groups()) {
    out += fmt::format("; {} {} {}", name, text(group.position.last_delivered),
                       static_cast<int64_t>(group.position.entries_read.value_or(-1)));
    for (const auto& [id, entry] : group.pending()) {
      out += fmt::format(" {}:{}@{}x{}", text(id), entry.owner->name(), entry.delivery.time,
                         entry.delivery.count);
    }
    for (const auto& [consumer_name, consumer] : group.consumers()) {
      out += fmt::format(", {}@{}", consumer_name, consumer.seen_at);
      for (const StreamId id : consumer.pending()) out += " " + text(id);
    }
  }
  return out;
}

inline void add(Stream& stream, StreamId id, const std::vector<std::string>& fields = {"f", "v"},
                const StoreSettings& settings = {}) {
  stream.append(id, std::vector<std::string_view>(fields.begin(), fields.end()), settings);
}

}  // namespace baton::stream_contents
