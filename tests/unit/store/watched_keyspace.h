#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <utility>

#include "base/text.h"
#include "store/keyspace.h"

namespace baton {

// The least value that is a collection and has fields that expire.
struct Deadlines final : Value {
  static constexpr ValueType kType = ValueType::kHash;

  ValueType type() const override { return kType; }
  std::string_view encoding() const override { return "map"; }
  size_t size() const override { return fields.size(); }
  size_t memory(size_t /*samples*/) const override { return sizeof *this; }
  std::unique_ptr<Value> clone() const override { return std::make_unique<Deadlines>(*this); }

  UnixMs first_field_deadline() const override {
    UnixMs first = kNever;
    for (const auto& [name, deadline] : fields) first = std::min(first, deadline);
    return first;
  }
  bool all_fields_expired(UnixMs now) const override {
    return std::ranges::all_of(fields, [&](const auto& field) { return field.second < now; });
  }
  std::vector<std::string> remove_expired_fields(UnixMs now, size_t most) override {
    std::vector<std::string> names;
    for (const auto& [name, deadline] : fields) {
      if (deadline < now && names.size() < most) names.push_back(name);
    }
    for (const std::string& name : names) fields.erase(name);
    return names;
  }

  std::map<std::string, UnixMs> fields;
};

// A keyspace whose clock stands at kNow, and which writes down what its observer hears.
class WatchedKeyspace : KeyspaceObserver {
 public:
  static constexpr UnixMs kNow = 1000;
  static constexpr Event kWrite{.kind = EventClass::kGeneric, .name = "write"};

  WatchedKeyspace() {
    keyspace.set_time(kNow);
    keyspace.set_observer(*this);
  }

  void put_fields(std::string_view key, std::map<std::string, UnixMs> fields) {
    db.edit<Deadlines>(key).mutate().fields = std::move(fields);
  }
  // Since the last call.
  std::string heard() { return join(std::exchange(heard_, {}), ", "); }

  StoreSettings settings;
  Keyspace keyspace{settings};
  Database& db = keyspace.database(0);

 private:
  void note(std::string_view what, std::string_view key) {
    heard_.push_back(std::string(what).append(" ").append(key));
  }
  void on_change(size_t /*db*/, std::string_view key) override { note("changed", key); }
  void on_event(size_t /*db*/, std::string_view key, Event event) override {
    note(event.name, key);
  }
  void on_key_dropped(size_t /*db*/, std::string_view key) override { note("dropped", key); }
  void on_fields_dropped(size_t /*db*/, std::string_view /*key*/,
                         std::span<const std::string> fields) override {
    note("dropped fields", join(fields, " "));
  }

  std::vector<std::string> heard_;
};

}  // namespace baton
