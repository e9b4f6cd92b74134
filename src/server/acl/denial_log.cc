#include "server/acl/denial_log.h"

#include <algorithm>

#include "protocol/fields.h"

namespace baton {

void DenialLog::add(Event event, std::string_view client_info, UnixMs now) {
  constexpr int64_t kMostSearched = 10;
  constexpr UnixMs kMinute = 60'000;
  event.object = event.object.substr(0, kLongestText);
  event.username = event.username.substr(0, kLongestText);

  const auto end = entries_.begin() + std::min<int64_t>(std::ssize(entries_), kMostSearched);
  const auto same = std::find_if(entries_.begin(), end, [&](const Entry& entry) {
    return entry.event == event && now - entry.updated_at < kMinute;
  });
  if (same == end) {
    entries_.push_front({.event = std::move(event), .id = next_id_++, .created_at = now});
  } else {
    std::rotate(entries_.begin(), same, same + 1);
  }
  Entry& entry = entries_.front();
  ++entry.count;
  entry.updated_at = now;
  entry.client_info = client_info.substr(0, kLongestText);
}

void DenialLog::trim(size_t size) { entries_.resize(std::min(size, entries_.size())); }

void DenialLog::write(Reply& reply, size_t most, UnixMs now) const {
  const size_t count = std::min(most, entries_.size());
  reply.array(count);
  for (size_t i = 0; i < count; ++i) {
    const Entry& entry = entries_[i];
    reply.map(10);
    write_field(reply, "count", entry.count);
    write_field(reply, "reason", entry.event.reason);
    write_field(reply, "context", entry.event.context);
    write_field(reply, "object", entry.event.object);
    write_field(reply, "username", entry.event.username);
    reply.bulk("age-seconds");
    reply.real(static_cast<double>(now - entry.updated_at) / 1000);
    write_field(reply, "client-info", entry.client_info);
    write_field(reply, "entry-id", entry.id);
    write_field(reply, "timestamp-created", entry.created_at);
    write_field(reply, "timestamp-last-updated", entry.updated_at);
  }
}

}  // namespace baton
