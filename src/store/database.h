#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <type_traits>

#include "base/pinned.h"
#include "store/contents.h"
#include "store/event.h"

namespace baton {

class Database;
class Keyspace;

// The outcome of looking for a value of one type. It is true if the key holds one.
// Valid until that key changes.
template <class T>
class Found {
 public:
  explicit Found(const Entry* entry) : entry_(entry) {}

  explicit operator bool() const { return entry_ != nullptr && entry_->type() == T::kType; }
  bool wrong_type() const { return entry_ != nullptr && entry_->type() != T::kType; }
  UnixMs deadline() const { return entry_ == nullptr ? kNever : entry_->deadline(); }

  // A string has view() instead, which is empty for a missing key.
  const T& operator*() const requires(!std::is_same_v<T, String>) {
    return static_cast<const T&>(*entry_->value());
  }
  const T* operator->() const { return &**this; }
  std::string_view view() const requires std::is_same_v<T, String> {
    return entry_ == nullptr ? std::string_view() : entry_->string();
  }

 private:
  const Entry* entry_;
};

// The part of Edit that is the same for all types.
class EditGuard : Pinned {
 public:
  // Sends a keyspace notification. There may be several.
  void notify(Event event);
  // For when mutate() turned out to change nothing.
  void unchanged() { state_ = State::kUnchanged; }
  // notify() or unchanged(), as `changed` says.
  void conclude(bool changed, Event event) { changed ? notify(event) : unchanged(); }
  // The change is saved and replicated, but WATCH and tracking do not hear of it. For the state of
  // consumer groups.
  void bookkeeping_only() { state_ = State::kBookkeeping; }

 protected:
  EditGuard(Database& db, std::string_view key);
  ~EditGuard();

  Value& begin_change(std::unique_ptr<Value> (*create)());
  const Entry* entry() const { return entry_; }

 private:
  enum class State : uint8_t { kUnchanged, kBookkeeping, kChanged };

  void announce_if_new();

  Database& db_;
  HashedKey key_;
  Entry* entry_;
  State state_ = State::kUnchanged;
  // Created by this edit, and not yet announced.
  bool is_new_ = false;
};

// The only way to change a value in place. Look through it as through Found, and call mutate() to
// write. When it ends it does the bookkeeping for the change, and removes a collection that is left
// empty. While it lives, nothing else may change or edit the same key.
template <class T>
class Edit : public EditGuard {
 public:
  Edit(Database& db, std::string_view key) : EditGuard(db, key) {}

  explicit operator bool() const { return static_cast<bool>(found()); }
  bool wrong_type() const { return found().wrong_type(); }
  const T& operator*() const { return *found(); }
  const T* operator->() const { return &*found(); }
  std::string_view view() const { return found().view(); }

  // Creates the key, with an empty value, if it is missing. Not for a key of the wrong type.
  T& mutate() {
    return static_cast<T&>(
        begin_change([]() -> std::unique_ptr<Value> { return std::make_unique<T>(); }));
  }

 private:
  Found<T> found() const { return Found<T>(entry()); }
};

// One numbered database. Lookups never show an expired key, and every change goes through the
// snapshot and the observer, so that a command cannot forget either.
class Database : Pinned {
 public:
  Database(Keyspace& keyspace, size_t index);

  size_t index() const { return index_; }
  const Contents& contents() const { return *contents_; }
  // Includes expired keys that have not been removed yet.
  size_t size() const { return contents_->keys().size(); }

  // A read: counts as a hit or a miss, and as a use of the key.
  const Entry* find(std::string_view key);
  template <class T>
  Found<T> find(std::string_view key) {
    return Found<T>(find(key));
  }
  // A read that is no use of the key, as by TYPE or TTL.
  const Entry* inspect(std::string_view key);
  // A look before a write, which is neither a hit nor a miss.
  const Entry* find_for_write(std::string_view key) { return touch(lookup(key)); }
  // Changes and counts nothing.
  const Entry* peek(std::string_view key) const;
  bool is_expired(const Entry& entry) const;

  // `key` must outlive the edit.
  template <class T>
  Edit<T> edit(std::string_view key) {
    return Edit<T>(*this, key);
  }

  // These replace whatever the key held. `string` must not view the old value.
  void set(std::string_view key, std::string_view string, UnixMs deadline, Event event);
  void set(Entry::Owner entry, Event event, std::optional<uint32_t> usage = std::nullopt);
  // For the destination of a STORE command: an empty collection deletes the key.
  void store(std::string_view key, std::unique_ptr<Value> collection, Event event);
  // Returns whether the key existed.
  bool erase(std::string_view key, Event event = kDelEvent);
  // Removes a key that exists, and returns its value and deadline under a new name.
  Entry::Owner take(std::string_view key, std::string_view new_name, Event event);
  // The key must exist.
  void set_deadline(std::string_view key, UnixMs deadline, Event event);
  void notify(std::string_view key, Event event);

  // A key that has not expired, or null if there is none.
  const Entry* random_entry();
  // Removes a key of the store's own accord, and has the replicas told.
  void drop(Entry* entry, Event event);
  // Removes the entry, or up to `most_fields` of its fields, if they have expired and removing is
  // allowed. Returns the entry unless it has expired.
  Entry* expire(Entry* entry, size_t most_fields);

 private:
  friend class EditGuard;
  friend class Keyspace;

  Entry* lookup(const HashedKey& key);
  Entry* touch(Entry* entry);
  const Entry* count_read(std::string_view key, const Entry* entry);
  Entry* put(Entry* old, Entry::Owner entry, uint64_t hash);
  void remove(Entry* entry, uint64_t hash);
  Entry* expire_fields(Entry* entry, size_t most);
  void changed(std::string_view key);

  Keyspace& keyspace_;
  size_t index_;
  std::shared_ptr<Contents> contents_ = std::make_shared<Contents>();
};

}  // namespace baton
