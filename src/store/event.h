#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace baton {

// The classes that notify-keyspace-events chooses among.
enum class EventClass : uint8_t {
  kGeneric,
  kString,
  kList,
  kSet,
  kHash,
  kSortedSet,
  kExpired,
  kEvicted,
  kStream,
  kKeyMiss,
  kNew,
};

// What happened to a key, as keyspace notifications name it.
struct Event {
  EventClass kind;
  std::string_view name;
};

inline constexpr Event kDelEvent{.kind = EventClass::kGeneric, .name = "del"};
inline constexpr Event kExpireEvent{.kind = EventClass::kGeneric, .name = "expire"};
inline constexpr Event kPersistEvent{.kind = EventClass::kGeneric, .name = "persist"};

// How the rest of the server learns what happens to keys. Calls come in the middle of a change,
// so an observer must not touch the keyspace.
class KeyspaceObserver {
 public:
  virtual ~KeyspaceObserver() = default;

  virtual void on_change(size_t /*db*/, std::string_view /*key*/) {}
  virtual void on_event(size_t /*db*/, std::string_view /*key*/, Event /*event*/) {}
  // The store removed these of its own accord, so no command will tell the replicas.
  virtual void on_key_dropped(size_t /*db*/, std::string_view /*key*/) {}
  virtual void on_fields_dropped(size_t /*db*/, std::string_view /*key*/,
                                 std::span<const std::string> /*fields*/) {}
  // Comes both before and after all of a database's contents are replaced. The observer may peek.
  virtual void on_contents_change(size_t /*db*/) {}
};

}  // namespace baton
