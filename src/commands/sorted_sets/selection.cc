#include "commands/sorted_sets/selection.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <string>
#include <utility>

namespace baton::sorted_sets {
namespace {

int64_t read_index(Args& args, std::string_view text) {
  const auto index = parse_int(text);
  if (!index) args.fail(errors::kNotInteger);
  return index.value_or(0);
}

ScoreRange::Bound read_score_bound(Args& args, std::string_view text) {
  const bool exclusive = text.starts_with('(');
  if (exclusive) text.remove_prefix(1);
  if (const auto score = parse_double(text)) return {*score, exclusive};
  // Redis is laxer with bounds than with scores: it takes whatever strtod takes, even nothing.
  const std::string terminated(text);
  char* end = nullptr;
  const double score = std::strtod(terminated.c_str(), &end);
  if (*end != '\0' || std::isnan(score)) args.fail("ERR min or max is not a float");
  return {score, exclusive};
}

NameRange::Bound read_name_bound(Args& args, std::string_view text) {
  using enum NameRange::Bound::Kind;
  if (text.starts_with('[')) return {kInclusive, text.substr(1)};
  if (text.starts_with('(')) return {kExclusive, text.substr(1)};
  const std::string_view sign = text.substr(0, text.find('\0'));
  if (sign != "-" && sign != "+") args.fail("ERR min or max not valid string range item");
  return {sign == "-" ? kLowest : kHighest};
}

}  // namespace

Selection::Selection(Args& args, By by, std::string_view from, std::string_view to, Order order)
    : order_(order) {
  if (by == By::kRank) {
    range_ = Indexes{read_index(args, from), read_index(args, to)};
    return;
  }
  if (order == Order::kDescending) std::swap(from, to);
  if (by == By::kScore) {
    range_ = ScoreRange{read_score_bound(args, from), read_score_bound(args, to)};
  } else {
    range_ = NameRange{read_name_bound(args, from), read_name_bound(args, to)};
  }
}

Ranks Selection::in(const SortedSet& set) const {
  if (const auto* scores = std::get_if<ScoreRange>(&range_)) return set.ranks(*scores);
  if (const auto* names = std::get_if<NameRange>(&range_)) return set.ranks(*names);
  auto [first, last] = std::get<Indexes>(range_);
  const Ranks all = set.all();
  if (first < 0) first = std::max<int64_t>(first + static_cast<int64_t>(all.size()), 0);
  if (last < 0) last += static_cast<int64_t>(all.size());
  if (last < first) return {};
  return narrow(all, order_, static_cast<size_t>(first), static_cast<size_t>(last - first) + 1);
}

Ranks narrow(Ranks ranks, Order order, size_t offset, size_t count) {
  if (offset >= ranks.size()) return {};
  count = std::min(count, ranks.size() - offset);
  const size_t begin =
      order == Order::kAscending ? ranks.begin + offset : ranks.end - offset - count;
  return {begin, begin + count};
}

}  // namespace baton::sorted_sets
