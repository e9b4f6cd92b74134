#pragma once

#include <absl/container/btree_map.h>
#include <absl/container/btree_set.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "base/clock.h"
#include "store/types/stream/id.h"

namespace baton {

// Counters stop here, because replicas are sent them as signed numbers.
inline constexpr uint64_t kMostCounted = INT64_MAX;

class Consumer {
 public:
  static constexpr UnixMs kNeverActive = -1;

  std::string_view name() const { return name_; }
  const absl::btree_set<StreamId>& pending() const { return pending_; }

  // When it last asked for entries, and when it last got some.
  UnixMs seen_at = 0;
  UnixMs active_at = kNeverActive;

 private:
  friend class ConsumerGroup;

  std::string_view name_;
  absl::btree_set<StreamId> pending_;
};

// When an entry was last handed out, and how often it has been.
struct Delivery {
  Delivery again(UnixMs when) const {
    return {.time = when, .count = std::min(count + 1, kMostCounted)};
  }
  auto operator<=>(const Delivery&) const = default;

  UnixMs time = 0;
  uint64_t count = 0;
};

struct PendingEntry {
  Delivery delivery;
  Consumer* owner = nullptr;
};

// How far a group has read.
struct GroupPosition {
  StreamId last_delivered;
  // How many entries were ever added up to that id, if it is known.
  std::optional<uint64_t> entries_read;
};

// Consumers that share out a stream's entries. An entry that was handed out and not yet
// acknowledged is pending: it is in the group's list, and in that of exactly one consumer.
class ConsumerGroup {
 public:
  using Consumers = std::map<std::string, Consumer, std::less<>>;
  using PendingList = absl::btree_map<StreamId, PendingEntry>;

  explicit ConsumerGroup(GroupPosition start) : position(start) {}
  ConsumerGroup(const ConsumerGroup& other);
  ConsumerGroup& operator=(const ConsumerGroup&) = delete;
  ~ConsumerGroup() = default;

  const Consumers& consumers() const { return consumers_; }
  const PendingList& pending() const { return pending_; }
  // Estimated.
  size_t memory() const;

  // Null if there is none. A consumer stays where it is until it is removed.
  const Consumer* find_consumer(std::string_view name) const;
  // Returns the one that has the name already, if there is one.
  Consumer& add_consumer(std::string_view name, UnixMs now);
  // Its pending entries go with it. The consumer must exist.
  void remove_consumer(std::string_view name);

  // Makes the entry pending with `consumer`, whoever had it before.
  void assign(StreamId id, Consumer& consumer, Delivery delivery);
  // Returns whether the entry was pending.
  bool acknowledge(StreamId id);

  GroupPosition position;

 private:
  Consumers consumers_;
  PendingList pending_;
};

}  // namespace baton
