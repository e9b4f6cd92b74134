#pragma once

#include <algorithm>
#include <optional>
#include <string_view>

#include "store/containers/hash_table.h"
#include "store/containers/ranked_tree.h"

namespace baton {

// Members with their scores, by name.
using ScoreTable = HashTable<ScoredMember::Owner>;

// The large form of a sorted set: a table that owns the members, and a tree that orders them.
class IndexedScores {
 public:
  using Item = RankedTree::Item;

  explicit IndexedScores(ScoreTable table = {});

  const ScoreTable& table() const { return table_; }
  size_t size() const { return table_.size(); }
  size_t memory(size_t samples) const;

  std::optional<Item> find(const HashedKey& name) const {
    ScoredMember* member = table_.find(name);
    return member == nullptr ? std::nullopt : std::optional(Item(*member));
  }
  size_t rank(const Item& item) const { return tree_.rank(*item.member()); }

  template <class Range>
  Ranks ranks(const Range& range) const {
    const size_t begin = tree_.count_while([&](const Item& item) { return range.is_below(item); });
    const size_t end = tree_.count_while([&](const Item& item) { return !range.is_above(item); });
    return {.begin = begin, .end = std::max(begin, end)};
  }

  // Goes on for as long as `visit` returns true.
  template <class Visit>
  void walk(Ranks ranks, Order order, Visit visit) const {
    tree_.walk(ranks, order, [&](RankedTree::Run run) {
      return order == Order::kAscending ? std::all_of(run.begin(), run.end(), visit)
                                        : std::all_of(run.rbegin(), run.rend(), visit);
    });
  }

  // The name must be absent.
  void insert(const HashedKey& name, double score);
  void rescore(const Item& item, double score);
  void erase(const Item& item);
  void erase(Ranks ranks);

 private:
  void release(const Item& item) { table_.erase(item.member(), hash_bytes(item.name())); }

  ScoreTable table_;
  RankedTree tree_;
};

}  // namespace baton
