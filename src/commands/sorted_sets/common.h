#pragma once

#include <string_view>

#include "commands/call.h"
#include "store/types/sorted_set.h"

namespace baton::sorted_sets {

constexpr Event event(std::string_view name) { return {EventClass::kSortedSet, name}; }
constexpr Family family(std::span<const CommandSpec> commands) {
  return {"sorted-set", category::kSortedSet, commands};
}

// Writes the items of an array of members. With scores, RESP3 gets a pair for each member, and
// RESP2 one flat list.
class MemberList {
 public:
  MemberList(Reply& reply, bool with_scores) : reply_(reply), with_scores_(with_scores) {}

  // How many items a member takes.
  size_t width() const { return with_scores_ && !reply_.resp3() ? 2 : 1; }
  void add(std::string_view member, double score) const;

 private:
  Reply& reply_;
  bool with_scores_;
};

void reply_with_members(Reply& reply, const SortedSet& set, Ranks ranks, Order order,
                        bool with_scores);

// Stores a computed set in its most compact form, and replies with its size.
void store_result(Call& call, std::string_view key, ScoreTable members, Event event);

}  // namespace baton::sorted_sets
