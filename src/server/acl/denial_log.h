#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>

#include "base/clock.h"
#include "protocol/reply.h"

namespace baton {

// The latest refusals, for ACL LOG. Repeats within a minute share an entry, and long texts are cut.
class DenialLog {
 public:
  struct Event {
    bool operator==(const Event&) const = default;

    // These two are literals.
    std::string_view reason;
    std::string_view context;
    std::string object;
    std::string username;
  };

  static constexpr size_t kLongestText = 4096;

  void add(Event event, std::string_view client_info, UnixMs now);
  // Drops the oldest entries beyond `size`.
  void trim(size_t size);
  // The newest first.
  void write(Reply& reply, size_t most, UnixMs now) const;

 private:
  struct Entry {
    Event event;
    uint64_t id = 0;
    UnixMs created_at = 0;
    UnixMs updated_at = 0;
    uint64_t count = 0;
    std::string client_info;
  };

  std::deque<Entry> entries_;
  uint64_t next_id_ = 0;
};

}  // namespace baton
