#include "store/types/sorted_set.h"

#include <unordered_set>
#include <utility>

#include "base/random.h"

namespace baton {

template <class Self, class Action>
auto SortedSet::with_form(Self& self, Action action) {
  if (auto* packed = std::get_if<PackedScores>(&self.form_)) return action(*packed);
  return action(*std::get<Indexed>(self.form_));
}

SortedSet::SortedSet(ScoreTable members)
    : form_(std::make_unique<IndexedScores>(std::move(members))) {}

SortedSet::SortedSet(PackedScores members, const StoreSettings& settings)
    : form_(std::move(members)) {
  if (!fits_packed(settings)) form_ = to_indexed();
}

std::optional<double> SortedSet::score(std::string_view member) const {
  return with_form(*this, [&](const auto& form) {
    const auto item = form.find(member);
    return item ? std::optional(item->score()) : std::nullopt;
  });
}

std::optional<SortedSet::Standing> SortedSet::standing(std::string_view member) const {
  return with_form(*this, [&](const auto& form) -> std::optional<Standing> {
    const auto item = form.find(member);
    if (!item) return std::nullopt;
    return Standing{.rank = form.rank(*item), .score = item->score()};
  });
}

Ranks SortedSet::ranks(const ScoreRange& range) const {
  return with_form(*this, [&](const auto& form) { return form.ranks(range); });
}

Ranks SortedSet::ranks(const NameRange& range) const {
  return with_form(*this, [&](const auto& form) { return form.ranks(range); });
}

void SortedSet::for_each(Ranks ranks, Order order, Visitor visit) const {
  with_form(*this, [&](const auto& form) {
    form.walk(ranks, order, [&](const auto& item) {
      visit(item.name(), item.score());
      return true;
    });
  });
}

void SortedSet::for_each_member(Ranks ranks, Order order,
                                FunctionRef<void(std::string_view)> visit) const {
  with_form(*this, [&](const auto& form) {
    form.walk(ranks, order, [&](const auto& item) {
      visit(item.name());
      return true;
    });
  });
}

void SortedSet::for_each_while(Ranks ranks, Order order,
                               FunctionRef<bool(std::string_view, double)> visit) const {
  with_form(*this, [&](const auto& form) {
    form.walk(ranks, order, [&](const auto& item) { return visit(item.name(), item.score()); });
  });
}

uint64_t SortedSet::scan(uint64_t cursor, Visitor visit) const {
  if (packed()) {
    for_each(visit);
    return 0;
  }
  return table().scan(cursor,
                      [&](const ScoredMember& member) { visit(member.key(), member.score()); });
}

void SortedSet::draw(Visitor visit) const {
  if (packed()) {
    const size_t rank = random_below(size());
    return for_each({.begin = rank, .end = rank + 1}, Order::kAscending, visit);
  }
  const ScoredMember& member = *table().random();
  visit(member.key(), member.score());
}

void SortedSet::sample(size_t count, Visitor visit) const {
  size_t unseen = size();
  // While few are wanted, a draw seldom repeats, and drawing is cheaper than a pass over all.
  if (!packed() && count < unseen / 8) {
    std::unordered_set<const ScoredMember*> drawn(count);
    while (drawn.size() < count) {
      const ScoredMember* member = table().random();
      if (drawn.insert(member).second) visit(member->key(), member->score());
    }
    return;
  }
  for_each_while(all(), Order::kAscending, [&](std::string_view member, double score) {
    if (random_below(unseen--) < count) {
      --count;
      visit(member, score);
    }
    return count > 0;
  });
}

void SortedSet::update(std::string_view member, Scorer scorer, const StoreSettings& settings) {
  if (auto* packed = std::get_if<PackedScores>(&form_)) {
    const auto item = packed->find(member);
    const auto score = scorer(item ? std::optional(item->score()) : std::nullopt);
    if (!score) return;
    if (!item) return insert(member, *score, settings);
    packed->erase(*item);
    return packed->insert(member, *score);
  }
  IndexedScores& indexed = *std::get<Indexed>(form_);
  const HashedKey name(member);
  const auto item = indexed.find(name);
  const auto score = scorer(item ? std::optional(item->score()) : std::nullopt);
  if (score) item ? indexed.rescore(*item, *score) : indexed.insert(name, *score);
}

void SortedSet::insert(std::string_view member, double score, const StoreSettings& settings) {
  if (packed() && (size() >= settings.zset_max_listpack_entries ||
                   member.size() > settings.zset_max_listpack_value ||
                   packed()->listpack().bytes().size() + member.size() > Listpack::kMostBytes)) {
    form_ = to_indexed();
  }
  with_form(*this, [&](auto& form) { form.insert(member, score); });
}

bool SortedSet::erase(std::string_view member) {
  return with_form(*this, [&](auto& form) {
    const auto item = form.find(member);
    if (item) form.erase(*item);
    return item.has_value();
  });
}

void SortedSet::erase(Ranks ranks) {
  with_form(*this, [&](auto& form) { form.erase(ranks); });
}

void SortedSet::compact(const StoreSettings& settings) {
  if (packed() || !fits_packed(settings)) return;
  PackedScores members;
  for_each([&](std::string_view member, double score) { members.insert(member, score); });
  form_ = std::move(members);
}

size_t SortedSet::size() const {
  return with_form(*this, [](const auto& form) { return form.size(); });
}

size_t SortedSet::memory(size_t samples) const {
  return sizeof(*this) + with_form(*this, [&](const auto& form) { return form.memory(samples); });
}

std::unique_ptr<Value> SortedSet::clone() const {
  auto copy = std::make_unique<SortedSet>();
  if (packed()) {
    copy->form_.emplace<PackedScores>(*packed());
  } else {
    copy->form_ = to_indexed();
  }
  return copy;
}

bool SortedSet::fits_packed(const StoreSettings& settings) const {
  bool fits = size() <= settings.zset_max_listpack_entries;
  if (!fits) return false;
  size_t bytes = 0;
  for_each_member(all(), Order::kAscending, [&](std::string_view member) {
    fits &= member.size() <= settings.zset_max_listpack_value;
    bytes += member.size() + PackedScores::kMostOverhead;
  });
  return fits && bytes <= Listpack::kMostBytes;
}

SortedSet::Indexed SortedSet::to_indexed() const {
  auto indexed = std::make_unique<IndexedScores>();
  for_each([&](std::string_view member, double score) { indexed->insert(member, score); });
  return indexed;
}

}  // namespace baton
