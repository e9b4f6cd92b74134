#include "store/types/sorted_set/indexed_scores.h"

#include <utility>

namespace baton {

IndexedScores::IndexedScores(ScoreTable table) : table_(std::move(table)) {
  table_.for_each([&](ScoredMember& member) { tree_.insert(member); });
}

size_t IndexedScores::memory(size_t samples) const {
  const size_t sampled = samples == 0 ? size() : std::min(samples, size());
  size_t bytes = 0;
  walk({.begin = 0, .end = sampled}, Order::kAscending, [&](const Item& item) {
    bytes += allocated_size(item.member());
    return true;
  });
  const size_t members = sampled == size() ? bytes : bytes / sampled * size();
  return sizeof(*this) + table_.memory() + tree_.memory() + members;
}

void IndexedScores::insert(const HashedKey& name, double score) {
  tree_.insert(*table_.insert(ScoredMember::make(name.text, score), name.hash));
}

void IndexedScores::rescore(const Item& item, double score) {
  ScoredMember& member = *item.member();
  tree_.erase(member);
  member.set_score(score);
  tree_.insert(member);
}

void IndexedScores::erase(const Item& item) {
  tree_.erase(*item.member());
  release(item);
}

void IndexedScores::erase(Ranks ranks) {
  tree_.erase(ranks, [&](RankedTree::Run run) {
    for (const Item& item : run) release(item);
  });
}

}  // namespace baton
