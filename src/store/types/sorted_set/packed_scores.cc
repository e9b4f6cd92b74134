#include "store/types/sorted_set/packed_scores.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <vector>

namespace baton {
namespace {

std::optional<double> score_of(const Listpack::Element& element) {
  if (element.number()) return static_cast<double>(*element.number());
  return parse_double(element.text());
}

bool precedes(const PackedScores::Item& item, std::string_view name, double score) {
  const double own = item.score();
  return own != score ? own < score : item.name().view() < name;
}

}  // namespace

double PackedScores::Item::score() const { return *score_of(pack_->at(pack_->next(position_))); }

Result<PackedScores> PackedScores::from_listpack(Listpack pack) {
  if (pack.size() % 2 != 0) return fail("a sorted set has a member without a score");
  std::vector<Listpack::Text> names;
  names.reserve(pack.size() / 2);
  std::pair<double, std::string_view> last;
  for (Position position = Listpack::begin(); position != pack.end();) {
    const std::string_view name = names.emplace_back(pack.read(position).text());
    const auto score = score_of(pack.read(position));
    if (!score) return fail("a sorted set has a score that is not a number");
    const std::pair member(*score, name);
    if (names.size() > 1 && member < last) return fail("a sorted set is out of order");
    last = member;
  }
  std::vector<std::string_view> views(names.begin(), names.end());
  std::ranges::sort(views);
  if (std::ranges::adjacent_find(views) != views.end()) {
    return fail("a sorted set has the same member twice");
  }
  return PackedScores(std::move(pack));
}

std::optional<int64_t> PackedScores::as_integer(double score) {
  if (std::abs(score) > 0x1p62) return std::nullopt;
  const auto whole = static_cast<int64_t>(score);
  return static_cast<double>(whole) == score ? std::optional(whole) : std::nullopt;
}

std::optional<PackedScores::Item> PackedScores::find(std::string_view name) const {
  const Position position = pack_.find(name, Listpack::begin(), 2);
  return position == pack_.end() ? std::nullopt : std::optional(at(position));
}

size_t PackedScores::rank(const Item& item) const {
  size_t rank = 0;
  for (Position at = Listpack::begin(); at != item.position(); at = next(at)) ++rank;
  return rank;
}

void PackedScores::insert(std::string_view name, double score) {
  std::array<char, 32> digits;
  const auto shortest = [&] {
    return std::string_view(digits.data(), std::to_chars(digits.begin(), digits.end(), score).ptr);
  };
  const auto whole = as_integer(score);
  const std::array<Listpack::Element, 2> elements = {
      name, whole ? Listpack::Element(*whole) : Listpack::Element(shortest())};
  pack_.splice(place_for(name, score), 0, elements);
}

// The end is tried first, because scores are often times, and copies arrive in order.
PackedScores::Position PackedScores::place_for(std::string_view name, double score) const {
  if (pack_.empty() || precedes(at(previous(pack_.end())), name, score)) return pack_.end();
  Position position = Listpack::begin();
  while (precedes(at(position), name, score)) position = next(position);
  return position;
}

}  // namespace baton
