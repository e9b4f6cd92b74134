#pragma once

#include <optional>
#include <utility>

#include "store/database.h"

namespace baton {

// An event without a name is not announced.
inline constexpr Event kNoEvent{};

// Stores a key that was renamed, moved, copied or restored. It is announced as new even if it takes
// another's place, and inherits nothing from that one.
inline void arrive(Database& db, Entry::Owner entry, Event event,
                   std::optional<uint32_t> usage = std::nullopt) {
  db.erase(entry->key(), kNoEvent);
  db.set(std::move(entry), event, usage);
}

}  // namespace baton
