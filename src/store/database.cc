#include "store/database.h"

#include "base/check.h"
#include "store/keyspace.h"

namespace baton {
namespace {

constexpr Event kNewEvent{.kind = EventClass::kNew, .name = "new"};
constexpr Event kMissEvent{.kind = EventClass::kKeyMiss, .name = "keymiss"};
constexpr Event kExpiredEvent{.kind = EventClass::kExpired, .name = "expired"};
constexpr Event kFieldsExpiredEvent{.kind = EventClass::kHash, .name = "hexpired"};

// Strings and streams may be empty. The other types cease to exist.
bool has_vanished(const Entry& entry) {
  return entry.type() != ValueType::kString && entry.type() != ValueType::kStream &&
         entry.value()->size() == 0;
}

}  // namespace

EditGuard::EditGuard(Database& db, std::string_view key)
    : db_(db), key_(key), entry_(db.touch(db.lookup(key_))) {}

EditGuard::~EditGuard() {
  if (entry_ == nullptr) return;
  if (is_new_ && (state_ == State::kUnchanged || has_vanished(*entry_))) {
    db_.remove(entry_, key_.hash);
    return;
  }
  if (state_ == State::kUnchanged) return;
  announce_if_new();
  if (has_vanished(*entry_)) {
    db_.remove(entry_, key_.hash);
    db_.notify(key_.text, kDelEvent);
  } else {
    db_.contents_->reindex(entry_, key_.hash);
  }
  if (state_ == State::kBookkeeping) {
    ++db_.keyspace_.changes_;
  } else {
    db_.changed(key_.text);
  }
}

void EditGuard::notify(Event event) {
  announce_if_new();
  db_.notify(key_.text, event);
}

Value& EditGuard::begin_change(std::unique_ptr<Value> (*create)()) {
  state_ = State::kChanged;
  if (entry_ == nullptr) {
    // An expired key may be lying there, if removing it was not allowed.
    Entry* hidden = db_.contents_->keys().find(key_);
    entry_ = db_.put(hidden, Entry::make(key_.text, create(), kNever), key_.hash);
    is_new_ = true;
  } else if (entry_->value() == nullptr) {
    auto boxed = std::make_unique<String>(entry_->string());
    entry_ =
        db_.put(entry_, Entry::make(key_.text, std::move(boxed), entry_->deadline()), key_.hash);
  } else {
    db_.contents_->preserve(*entry_);
  }
  return *entry_->value();
}

void EditGuard::announce_if_new() {
  if (std::exchange(is_new_, false)) db_.notify(key_.text, kNewEvent);
}

Database::Database(Keyspace& keyspace, size_t index) : keyspace_(keyspace), index_(index) {}

const Entry* Database::find(std::string_view key) { return count_read(key, touch(lookup(key))); }

const Entry* Database::inspect(std::string_view key) { return count_read(key, lookup(key)); }

const Entry* Database::peek(std::string_view key) const {
  const Entry* entry = contents_->keys().find(key);
  return entry == nullptr || is_expired(*entry) ? nullptr : entry;
}

bool Database::is_expired(const Entry& entry) const {
  const UnixMs now = keyspace_.expiry_time();
  return entry.deadline() < now ||
         (entry.has_expiring_fields() && entry.value()->all_fields_expired(now));
}

void Database::set(std::string_view key, std::string_view string, UnixMs deadline, Event event) {
  const HashedKey hashed(key);
  Entry* old = contents_->keys().find(hashed);
  if (old != nullptr && keyspace_.expiry_mode() == ExpiryMode::kRemove) old = touch(expire(old, 0));
  if (old != nullptr) contents_->preserve(*old);
  if (old == nullptr || !old->try_assign(string, deadline)) {
    put(old, Entry::make(key, string, deadline), hashed.hash);
    if (old == nullptr) notify(key, kNewEvent);
  }
  changed(key);
  notify(key, event);
}

void Database::set(Entry::Owner entry, Event event, std::optional<uint32_t> usage) {
  const HashedKey key(entry->key());
  const bool is_new = touch(lookup(key)) == nullptr;
  Entry* stored = put(contents_->keys().find(key), std::move(entry), key.hash);
  if (usage) stored->set_usage(*usage);
  if (is_new) notify(key.text, kNewEvent);
  changed(key.text);
  notify(key.text, event);
}

void Database::store(std::string_view key, std::unique_ptr<Value> collection, Event event) {
  if (collection->size() == 0) {
    erase(key);
  } else {
    set(Entry::make(key, std::move(collection), kNever), event);
  }
}

bool Database::erase(std::string_view key, Event event) {
  const HashedKey hashed(key);
  Entry* entry = lookup(hashed);
  if (entry == nullptr) return false;
  remove(entry, hashed.hash);
  changed(key);
  notify(key, event);
  return true;
}

Entry::Owner Database::take(std::string_view key, std::string_view new_name, Event event) {
  const HashedKey hashed(key);
  Entry* entry = contents_->keys().find(hashed);
  contents_->preserve(*entry);
  const Entry::Owner old = contents_->erase(entry, hashed.hash);
  changed(key);
  notify(key, event);
  return old->remake(new_name, old->deadline());
}

void Database::set_deadline(std::string_view key, UnixMs deadline, Event event) {
  const HashedKey hashed(key);
  Entry* entry = contents_->keys().find(hashed);
  contents_->preserve(*entry);
  if (!entry->try_set_deadline(deadline)) {
    contents_->replace(entry, entry->remake(key, deadline), hashed.hash);
  }
  changed(key);
  notify(key, event);
}

void Database::notify(std::string_view key, Event event) {
  if (!event.name.empty()) keyspace_.observer_->on_event(index_, key, event);
}

const Entry* Database::random_entry() {
  constexpr int kDraws = 100;
  for (int draw = 0; draw < kDraws && size() > 0; ++draw) {
    if (const Entry* entry = expire(contents_->keys().random(), 0)) return entry;
  }
  // Nearly all keys have expired, and drawing on might never end. Search instead.
  const Entry* alive = nullptr;
  uint64_t cursor = 0;
  do {
    cursor = contents_->keys().scan(cursor, [&](const Entry& entry) {
      if (!is_expired(entry)) alive = &entry;
    });
  } while (alive == nullptr && cursor != 0);
  return alive;
}

void Database::drop(Entry* entry, Event event) {
  const HashedKey key(entry->key());
  contents_->preserve(*entry);
  Entry::Owner removed = contents_->erase(entry, key.hash);
  keyspace_.observer_->on_key_dropped(index_, key.text);
  keyspace_.observer_->on_change(index_, key.text);
  notify(key.text, event);
  keyspace_.dispose(std::move(removed));
}

Entry* Database::expire(Entry* entry, size_t most_fields) {
  if (keyspace_.expiry_mode() != ExpiryMode::kRemove) return is_expired(*entry) ? nullptr : entry;
  if (entry->deadline() < keyspace_.now()) {
    ++keyspace_.stats_.expired_keys;
    drop(entry, kExpiredEvent);
    return nullptr;
  }
  if (!entry->has_expiring_fields()) return entry;
  return expire_fields(entry, is_expired(*entry) ? SIZE_MAX : most_fields);
}

Entry* Database::expire_fields(Entry* entry, size_t most) {
  // Keeps each HDEL that replicas receive to a moderate size.
  constexpr size_t kFieldsAtOnce = 1024;
  Value& value = *entry->value();
  if (most == 0 || value.first_field_deadline() >= keyspace_.now()) return entry;
  const HashedKey key(entry->key());
  contents_->preserve(*entry);
  while (most > 0 && value.first_field_deadline() < keyspace_.now()) {
    const auto fields = value.remove_expired_fields(keyspace_.now(), std::min(most, kFieldsAtOnce));
    BATON_CHECK(!fields.empty());
    most -= fields.size();
    keyspace_.stats_.expired_fields += fields.size();
    keyspace_.observer_->on_fields_dropped(index_, key.text, fields);
  }
  keyspace_.observer_->on_change(index_, key.text);
  notify(key.text, kFieldsExpiredEvent);
  if (value.size() > 0) {
    contents_->reindex(entry, key.hash);
    return entry;
  }
  notify(key.text, kDelEvent);
  remove(entry, key.hash);
  return nullptr;
}

Entry* Database::lookup(const HashedKey& key) {
  Entry* entry = contents_->keys().find(key);
  if (entry == nullptr || (entry->deadline() == kNever && !entry->has_expiring_fields())) {
    return entry;
  }
  return expire(entry, SIZE_MAX);
}

Entry* Database::touch(Entry* entry) {
  if (entry != nullptr && keyspace_.touching_) {
    entry->set_usage(keyspace_.usage_.touched(entry->usage()));
  }
  return entry;
}

const Entry* Database::count_read(std::string_view key, const Entry* entry) {
  if (entry != nullptr) {
    ++keyspace_.stats_.hits;
  } else {
    ++keyspace_.stats_.misses;
    notify(key, kMissEvent);
  }
  return entry;
}

Entry* Database::put(Entry* old, Entry::Owner entry, uint64_t hash) {
  entry->set_usage(old == nullptr ? keyspace_.usage_.fresh() : old->usage());
  if (old == nullptr) return contents_->insert(std::move(entry), hash);
  Entry* stored = entry.get();
  contents_->preserve(*old);
  keyspace_.dispose(contents_->replace(old, std::move(entry), hash));
  return stored;
}

void Database::remove(Entry* entry, uint64_t hash) {
  contents_->preserve(*entry);
  keyspace_.dispose(contents_->erase(entry, hash));
}

void Database::changed(std::string_view key) {
  ++keyspace_.changes_;
  keyspace_.observer_->on_change(index_, key);
}

}  // namespace baton
