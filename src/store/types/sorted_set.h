#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <variant>

#include "base/function_ref.h"
#include "config/store_settings.h"
#include "store/types/sorted_set/indexed_scores.h"
#include "store/types/sorted_set/packed_scores.h"
#include "store/types/sorted_set/ranges.h"
#include "store/value.h"

namespace baton {

// Distinct members, ordered by score and then by their bytes. No score is NaN.
//
// It is packed until it outgrows the zset-max-listpack-* settings, and indexed from then on. The
// views that visitors get last only for the visit, and visitors must not change the set.
class SortedSet final : public Value {
 public:
  static constexpr ValueType kType = ValueType::kSortedSet;

  using Visitor = FunctionRef<void(std::string_view member, double score)>;
  // Gets a member's score, or nothing if it is absent. Returns its new score, or nothing to leave
  // things as they are.
  using Scorer = FunctionRef<std::optional<double>(std::optional<double> old_score)>;
  struct Standing {
    size_t rank;
    double score;
  };

  SortedSet() = default;
  // Indexed, whatever its size; see compact().
  explicit SortedSet(ScoreTable members);
  // Packed, if the settings allow.
  SortedSet(PackedScores members, const StoreSettings& settings);

  std::optional<double> score(std::string_view member) const;
  std::optional<Standing> standing(std::string_view member) const;
  Ranks all() const { return {.begin = 0, .end = size()}; }
  Ranks ranks(const ScoreRange& range) const;
  Ranks ranks(const NameRange& range) const;

  void for_each(Visitor visit) const { for_each(all(), Order::kAscending, visit); }
  void for_each(Ranks ranks, Order order, Visitor visit) const;
  // Saves decoding the scores.
  void for_each_member(Ranks ranks, Order order, FunctionRef<void(std::string_view)> visit) const;
  // Goes on for as long as `visit` returns true.
  void for_each_while(Ranks ranks, Order order,
                      FunctionRef<bool(std::string_view, double)> visit) const;
  // As HashTable::scan(). A packed set is visited whole, whatever the cursor.
  uint64_t scan(uint64_t cursor, Visitor visit) const;
  // Visits one member, each being equally likely. The set must not be empty.
  void draw(Visitor visit) const;
  // Visits `count` different members, or all there are. Every choice is equally likely.
  void sample(size_t count, Visitor visit) const;
  // Null unless the set is packed.
  const PackedScores* packed() const { return std::get_if<PackedScores>(&form_); }

  // Adds or moves a member, with one search. `member` must not view this set.
  void update(std::string_view member, Scorer scorer, const StoreSettings& settings);
  // The same for a member that is known to be absent, with no search.
  void insert(std::string_view member, double score, const StoreSettings& settings);
  // Returns whether the member was there.
  bool erase(std::string_view member);
  void erase(Ranks ranks);
  // Packs the set if the settings allow.
  void compact(const StoreSettings& settings);

  ValueType type() const override { return kType; }
  std::string_view encoding() const override { return packed() ? "listpack" : "skiplist"; }
  size_t size() const override;
  size_t memory(size_t samples) const override;
  std::unique_ptr<Value> clone() const override;

 private:
  using Indexed = std::unique_ptr<IndexedScores>;

  template <class Self, class Action>
  static auto with_form(Self& self, Action action);
  const ScoreTable& table() const { return std::get<Indexed>(form_)->table(); }
  bool fits_packed(const StoreSettings& settings) const;
  Indexed to_indexed() const;

  std::variant<PackedScores, Indexed> form_;
};

static_assert(sizeof(SortedSet) <= 32);

}  // namespace baton
