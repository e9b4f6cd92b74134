#include "commands/call.h"

#include "replication/effect_log.h"

namespace baton {

void Effects::replace_with(Request effect) {
  replaced_ = true;
  log_.add(db_, effect);
}

void Effects::replace_with_joined(std::initializer_list<std::string_view> head, Request tail) {
  std::vector<std::string_view> words(head);
  words.insert(words.end(), tail.begin(), tail.end());
  replace_with(words);
}

bool Call::too_long(size_t string_size) {
  const bool replaying = keyspace.expiry_mode() == ExpiryMode::kIgnore;
  if (string_size <= (replaying ? UINT32_MAX : settings().proto_max_bulk_len)) return false;
  reply.error(errors::kStringTooLong);
  return true;
}

void Call::wrong_arity() {
  reply.error("ERR wrong number of arguments for '{}' command", spec.name);
}

}  // namespace baton
