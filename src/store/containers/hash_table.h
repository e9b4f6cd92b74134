#pragma once

#include <memory>
#include <string_view>
#include <type_traits>

#include "base/hash.h"
#include "store/containers/slot_table.h"

namespace baton {

// A key with its hash, so that several tables can be asked without hashing it again.
struct HashedKey {
  HashedKey(std::string_view key) : text(key), hash(hash_bytes(key)) {}

  std::string_view text;
  uint64_t hash;
};

// A set of items that carry their own key, as `std::string_view key() const`. It serves for the
// keyspace and for large hashes, sets and sorted sets; SlotTable explains the layout and gives
// the guarantees of scan() and random().
//
// With a std::unique_ptr as `Handle` the table owns its items; with a plain pointer it is an index.
template <class Handle>
class HashTable {
 public:
  using Item = typename std::pointer_traits<Handle>::element_type;

  HashTable() = default;
  HashTable(HashTable&&) noexcept = default;
  HashTable& operator=(HashTable&&) noexcept = default;
  ~HashTable() {
    if constexpr (!std::is_pointer_v<Handle>) {
      slots_.for_each([](void* item) { const Handle owner(cast(item)); });
    }
  }

  size_t size() const { return slots_.size(); }
  bool empty() const { return size() == 0; }
  // Without the items.
  size_t memory() const { return slots_.memory(); }
  size_t longest_chain() const { return slots_.longest_chain(); }

  Item* find(const HashedKey& key) const {
    return cast(slots_.find(key.hash, [&](void* item) { return cast(item)->key() == key.text; }));
  }

  // No item with that key may be present.
  Item* insert(Handle handle, uint64_t hash) {
    Item* item = release(handle);
    slots_.insert(item, hash, [](const void* stored) {
      return hash_bytes(static_cast<const Item*>(stored)->key());
    });
    return item;
  }

  // `item` must be present. Both give it back to the caller.
  Handle erase(Item* item, uint64_t hash) {
    slots_.erase(item, hash);
    return Handle(item);
  }
  Handle replace(Item* item, Handle with, uint64_t hash) {
    slots_.replace(item, release(with), hash);
    return Handle(item);
  }

  uint64_t scan(uint64_t cursor, FunctionRef<void(Item&)> visit) const {
    return slots_.scan(cursor, [&](void* item) { visit(*cast(item)); });
  }
  uint64_t sweep(uint64_t cursor, FunctionRef<void(Item&)> visit) const {
    return slots_.sweep(cursor, [&](void* item) { visit(*cast(item)); });
  }
  void for_each(FunctionRef<void(Item&)> visit) const {
    slots_.for_each([&](void* item) { visit(*cast(item)); });
  }
  Item* random() const { return cast(slots_.random()); }

  void prefetch_bucket(uint64_t hash) const { slots_.prefetch_bucket(hash); }
  void prefetch_item(uint64_t hash) const { slots_.prefetch_item(hash); }

 private:
  static Item* cast(void* item) { return static_cast<Item*>(item); }
  static Item* release(Handle& handle) {
    if constexpr (std::is_pointer_v<Handle>) {
      return handle;
    } else {
      return handle.release();
    }
  }

  SlotTable slots_;
};

}  // namespace baton
