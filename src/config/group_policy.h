#pragma once

#include <cstddef>
#include <cstdint>

namespace baton {

enum class Durability : uint8_t { kRequired, kPreferred };

// The settings that a whole group shares. Each member is the directive of the same name. They seed
// the group's record, and from then on the record's values are in force.
struct GroupPolicy {
  static constexpr int64_t kShortestTimeout = 200;

  int64_t group_failover_timeout = 3000;
  size_t group_sync_replicas = 1;
  Durability group_durability = Durability::kRequired;
  bool group_auto_failover = true;
  uint64_t group_max_failovers = 0;
  int64_t group_disk_failure_period = 10000;

  bool operator==(const GroupPolicy&) const = default;
};

}  // namespace baton
