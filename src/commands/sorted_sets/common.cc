#include "commands/sorted_sets/common.h"

#include <memory>
#include <utility>

namespace baton::sorted_sets {

void MemberList::add(std::string_view member, double score) const {
  if (with_scores_ && reply_.resp3()) reply_.array(2);
  reply_.bulk(member);
  if (with_scores_) reply_.real(score);
}

void reply_with_members(Reply& reply, const SortedSet& set, Ranks ranks, Order order,
                        bool with_scores) {
  const MemberList list(reply, with_scores);
  reply.array(ranks.size() * list.width());
  if (with_scores) {
    set.for_each(ranks, order,
                 [&](std::string_view member, double score) { list.add(member, score); });
  } else {
    set.for_each_member(ranks, order, [&](std::string_view member) { reply.bulk(member); });
  }
}

void store_result(Call& call, std::string_view key, ScoreTable members, Event event) {
  auto set = std::make_unique<SortedSet>(std::move(members));
  set->compact(call.settings());
  call.reply.integer(set->size());
  call.db.store(key, std::move(set), event);
}

}  // namespace baton::sorted_sets
