#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <variant>
#include <vector>

#include "config/store_settings.h"
#include "store/types/hash/field_table.h"
#include "store/types/hash/packed_fields.h"
#include "store/value.h"

namespace baton {

// Fields with distinct names, each with a value and perhaps a deadline. It is packed until it
// outgrows the hash-max-listpack-* settings, and is a table from then on.
//
// An expired field stays until it is removed, which a replica never does of its own accord. So
// reads take `now`, which is Keyspace::expiry_time(), and do not see fields that expired before it.
class Hash final : public Value {
 public:
  static constexpr ValueType kType = ValueType::kHash;
  // A `now` at which no field has expired.
  static constexpr UnixMs kSeeAll = INT64_MIN;

  // Draws fields at random, in constant time each, from a hash that has some and does not change.
  class Lottery {
   public:
    Lottery(const Hash& hash, UnixMs now);
    Field draw() const;

   private:
    UnixMs now_;
    const FieldTable* table_;
    // Stand in for the table, if there is none to draw from.
    std::vector<Allocated<FieldRecord>> copies_;
  };

  Hash() = default;
  // From names and values in turn. Null if a name has no value or comes twice.
  static std::unique_ptr<Hash> from_pairs(Listpack pairs, const StoreSettings& settings);
  // Null unless that is how the hash is stored.
  const Listpack* pairs() const;

  std::optional<FieldValue> find(std::string_view name, UnixMs now) const;
  // Takes a step for each expired field.
  size_t count(UnixMs now) const;
  void for_each(FieldVisitor visit, UnixMs now = kSeeAll) const;
  // As HashTable::scan(), but a packed hash is visited whole. It shows expired fields too, so that
  // the caller can count them as work done.
  uint64_t scan(uint64_t cursor, FieldVisitor visit) const;

  // Visits `count` different fields, or all there are. Every choice is equally likely.
  void sample(size_t count, UnixMs now, FieldVisitor visit) const;

  // Returns the deadline of the field that it replaced, expired or not. `field` must not view this
  // hash.
  std::optional<UnixMs> put(Field field, const StoreSettings& settings);
  // The field must exist.
  void set_deadline(std::string_view name, UnixMs deadline);
  bool erase(std::string_view name);

  ValueType type() const override { return kType; }
  std::string_view encoding() const override;
  // With the expired fields.
  size_t size() const override;
  size_t memory(size_t samples) const override;
  std::unique_ptr<Value> clone() const override;
  UnixMs first_field_deadline() const override;
  bool all_fields_expired(UnixMs now) const override;
  std::vector<std::string> remove_expired_fields(UnixMs now, size_t most) override;

 private:
  const PackedFields* packed() const { return std::get_if<PackedFields>(&form_); }
  // Null unless this is a table in which a draw is likely to find a field that has not expired.
  const FieldTable* table_to_draw_from(size_t alive) const;
  std::unique_ptr<FieldTable> to_table() const;

  std::variant<PackedFields, std::unique_ptr<FieldTable>> form_;
};

static_assert(sizeof(Hash) <= 32);

}  // namespace baton
