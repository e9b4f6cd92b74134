#pragma once

#include <memory>
#include <string_view>
#include <variant>

#include "base/function_ref.h"
#include "base/pinned.h"
#include "config/store_settings.h"
#include "store/containers/hash_table.h"
#include "store/containers/intset.h"
#include "store/containers/listpack.h"
#include "store/value.h"

namespace baton {

// Distinct strings in no order.
//
// It starts as an intset, becomes a listpack when a member is no integer, and a hash table when it
// outgrows the set-max-* settings. It never goes back. The views that visitors get last only for
// the visit, and visitors must not change the set.
class Set final : public Value {
 public:
  static constexpr ValueType kType = ValueType::kSet;

  using Visitor = FunctionRef<void(std::string_view member)>;

  Set() = default;
  // Stays an intset if the settings allow.
  Set(Intset numbers, const StoreSettings& settings);

  bool contains(std::string_view member) const;
  void for_each(Visitor visit) const;
  // As HashTable::scan(). A set that is no table is visited whole, whatever the cursor.
  uint64_t scan(uint64_t cursor, Visitor visit) const;
  // Every member is equally likely. The set must not be empty. Valid until it changes.
  Listpack::Text random() const;
  // Visits `count` different members, or all there are. Every choice is equally likely.
  void sample(size_t count, Visitor visit) const;
  // Null unless the set is an intset.
  const Intset* intset() const { return std::get_if<Intset>(&form_); }

  // Both say whether they changed anything. The argument of insert() must not view this set.
  bool insert(std::string_view member, const StoreSettings& settings);
  bool erase(std::string_view member);

  ValueType type() const override { return kType; }
  std::string_view encoding() const override;
  size_t size() const override;
  size_t memory(size_t samples) const override;
  std::unique_ptr<Value> clone() const override;

 private:
  // A length and the bytes, in one allocation. The length takes one byte, or nine if it is long.
  class Member : Pinned {
   public:
    static Allocated<Member> make(std::string_view text);
    std::string_view key() const;

   private:
    static constexpr uint8_t kLong = UINT8_MAX;
    uint8_t short_size_ = 0;
  };
  using Table = HashTable<Allocated<Member>>;

  const Listpack* listpack() const { return std::get_if<Listpack>(&form_); }
  const Table* table() const;

  void leave_intset_for(std::string_view member, const StoreSettings& settings);
  Listpack to_listpack() const;
  std::unique_ptr<Table> to_table() const;

  std::variant<Intset, Listpack, std::unique_ptr<Table>> form_;
};

static_assert(sizeof(Set) <= 32);

}  // namespace baton
