#include "server/dispatch/key_events.h"

namespace baton {

void KeyEvents::on_change(size_t db, std::string_view key) {
  watches_.on_change(db, key);
  tracking_.on_change(key);
  blocking_.on_change(db, key);
}

void KeyEvents::on_event(size_t db, std::string_view key, Event event) {
  // Destroying a consumer group is no change to the key, but must wake the group's readers.
  if (event.kind == EventClass::kStream) blocking_.on_change(db, key);
  const uint32_t wanted = settings_.notify_keyspace_events;
  if ((wanted & 1U << static_cast<unsigned>(event.kind)) == 0) return;
  if ((wanted & notify_bit('K')) != 0) {
    pubsub_.publish(fmt::format("__keyspace@{}__:{}", db, key), event.name);
  }
  if ((wanted & notify_bit('E')) != 0) {
    pubsub_.publish(fmt::format("__keyevent@{}__:{}", db, event.name), key);
  }
}

void KeyEvents::on_key_dropped(size_t db, std::string_view key) {
  log_.add(db, std::array<std::string_view, 2>{"DEL", key});
}

void KeyEvents::on_fields_dropped(size_t db, std::string_view key,
                                  std::span<const std::string> fields) {
  std::vector<std::string_view> effect = {"HDEL", key};
  effect.insert(effect.end(), fields.begin(), fields.end());
  log_.add(db, effect);
}

void KeyEvents::on_contents_change(size_t db) {
  watches_.on_contents_change(db);
  tracking_.invalidate_everything();
  blocking_.on_contents_change(db);
}

}  // namespace baton
