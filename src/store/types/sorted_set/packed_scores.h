#pragma once

#include <optional>
#include <string_view>
#include <utility>

#include "base/result.h"
#include "store/containers/listpack.h"
#include "store/containers/ranks.h"

namespace baton {

// The small form of a sorted set: a listpack of name, score, name, score, in order. A whole score
// is stored as an integer, so negative zero becomes zero, as it does in Redis.
class PackedScores {
 public:
  using Position = Listpack::Position;

  // A member in its place. It decodes only what is asked of it.
  class Item {
   public:
    Item(const Listpack& pack, Position position) : pack_(&pack), position_(position) {}

    Listpack::Text name() const { return pack_->at(position_).text(); }
    double score() const;
    Position position() const { return position_; }

   private:
    const Listpack* pack_;
    Position position_;
  };

  // No score takes more bytes than this, together with the framing of it and its name.
  static constexpr size_t kMostOverhead = 40;

  PackedScores() = default;
  // Checks untrusted elements in full.
  static Result<PackedScores> from_listpack(Listpack pack);
  // The integer that a score is stored as, if it is stored as one.
  static std::optional<int64_t> as_integer(double score);

  const Listpack& listpack() const { return pack_; }
  size_t size() const { return pack_.size() / 2; }
  size_t memory(size_t /*samples*/) const { return pack_.memory(); }

  std::optional<Item> find(std::string_view name) const;
  size_t rank(const Item& item) const;

  template <class Range>
  Ranks ranks(const Range& range) const {
    if (pack_.empty() || range.is_below(at(previous(pack_.end()))) ||
        range.is_above(at(Listpack::begin()))) {
      return {};
    }
    Ranks ranks;
    Position position = Listpack::begin();
    for (; range.is_below(at(position)); position = next(position)) ++ranks.begin;
    ranks.end = ranks.begin;
    for (; position != pack_.end() && !range.is_above(at(position)); position = next(position)) {
      ++ranks.end;
    }
    return ranks;
  }

  // Goes on for as long as `visit` returns true.
  template <class Visit>
  void walk(Ranks ranks, Order order, Visit visit) const {
    const bool ascending = order == Order::kAscending;
    Position position = pack_.seek(2 * (ascending ? ranks.begin : ranks.end));
    for (size_t left = ranks.size(); left > 0; --left) {
      if (!ascending) position = previous(position);
      if (!visit(at(position))) return;
      if (ascending) position = next(position);
    }
  }

  // The name must be absent, and must not view this set.
  void insert(std::string_view name, double score);
  void erase(const Item& item) { pack_.erase(item.position(), 2); }
  void erase(Ranks ranks) { pack_.erase(pack_.seek(2 * ranks.begin), 2 * ranks.size()); }

 private:
  explicit PackedScores(Listpack pack) : pack_(std::move(pack)) {}

  Item at(Position position) const { return {pack_, position}; }
  Position next(Position position) const { return pack_.next(pack_.next(position)); }
  Position previous(Position position) const { return pack_.previous(pack_.previous(position)); }
  Position place_for(std::string_view name, double score) const;

  Listpack pack_;
};

}  // namespace baton
