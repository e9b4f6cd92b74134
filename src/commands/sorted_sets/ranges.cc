// Commands that read, copy, count or remove a run of members.

#include <memory>
#include <optional>

#include "commands/sorted_sets/common.h"
#include "commands/sorted_sets/selection.h"

namespace baton {
namespace {

using namespace sorted_sets;

using enum By;
using enum Order;

// The arguments of the ZRANGE family, after the key.
struct Query {
  Ranks in(const SortedSet& set) const {
    const Ranks ranks = selection.in(set);
    // Read as unsigned, a negative count keeps everything and a negative offset nothing.
    return by == kRank
               ? ranks
               : narrow(ranks, order, static_cast<size_t>(offset), static_cast<size_t>(count));
  }

  Selection selection;
  By by;
  Order order;
  int64_t offset;
  int64_t count;
  bool with_scores;
};

// What the command's name leaves open, its options may choose.
Query read_query(Args& args, std::optional<By> by, std::optional<Order> order, bool stores) {
  const auto from = args.next();
  const auto to = args.next();
  int64_t offset = 0;
  int64_t count = -1;
  bool with_scores = false;
  while (args.more()) {
    if (!stores && args.take("WITHSCORES")) {
      with_scores = true;
    } else if (args.take("LIMIT", 2)) {
      offset = args.integer();
      count = args.integer();
    } else if (!order && args.take("REV")) {
      order = kDescending;
    } else if (!by && args.take("BYSCORE")) {
      by = kScore;
    } else if (!by && args.take("BYLEX")) {
      by = kName;
    } else {
      args.fail(errors::kSyntax);
    }
  }
  by = by.value_or(kRank);
  order = order.value_or(kAscending);
  if (by == kRank && count != -1) {
    args.fail(
        "ERR syntax error, LIMIT is only supported in combination with either BYSCORE or BYLEX");
  }
  if (by == kName && with_scores) {
    args.fail("ERR syntax error, WITHSCORES not supported in combination with BYLEX");
  }
  return {Selection(args, *by, from, to, *order), *by, *order, offset, count, with_scores};
}

Selection read_bounds(Args& args, By by) {
  const auto min = args.next();
  return {args, by, min, args.next(), kAscending};
}

void range(Call& call, std::optional<By> by, std::optional<Order> order) {
  const auto key = call.args.next();
  const Query query = read_query(call.args, by, order, false);
  if (call.bad_args()) return;
  const auto set = call.db.find<SortedSet>(key);
  if (call.bad_type(set)) return;
  if (!set) return call.reply.array(0);
  reply_with_members(call.reply, *set, query.in(*set), query.order, query.with_scores);
}

void zrange(Call& call) { range(call, std::nullopt, std::nullopt); }

template <By kBy, Order kOrder>
void zrange_by(Call& call) {
  range(call, kBy, kOrder);
}

// Where scores differ, what a range of names selects depends on how the set is laid out in memory.
// So this and zremrange() tell replicas the ranks instead.
void zrangestore(Call& call) {
  const auto destination = call.args.next();
  const auto source = call.args.next();
  const Query query = read_query(call.args, std::nullopt, std::nullopt, true);
  if (call.bad_args()) return;
  const auto set = call.db.find<SortedSet>(source);
  if (call.bad_type(set)) return;
  const Ranks ranks = set ? query.in(*set) : Ranks();
  call.reply.integer(ranks.size());
  if (ranks.empty()) {
    if (call.db.erase(destination)) call.log.replace_with("DEL", destination);
    return;
  }
  // Packing turns -0 into 0. A copy by score starts packed whatever its size, as it does in Redis,
  // so that replicas and primaries of either kind hold the same bits.
  const bool large = query.by != kScore && ranks.size() > call.settings().zset_max_listpack_entries;
  auto copy = large ? std::make_unique<SortedSet>(ScoreTable()) : std::make_unique<SortedSet>();
  set->for_each(ranks, query.order, [&](std::string_view member, double score) {
    copy->insert(member, score, call.settings());
  });
  call.db.store(destination, std::move(copy), event("zrangestore"));
  if (query.by == kName) {
    call.log.replace_with("ZRANGESTORE", destination, source, ranks.begin, ranks.end - 1);
  }
}

template <By kBy>
void zcount(Call& call) {
  const auto key = call.args.next();
  const Selection selection = read_bounds(call.args, kBy);
  if (call.bad_args()) return;
  const auto set = call.db.find<SortedSet>(key);
  if (call.bad_type(set)) return;
  call.reply.integer(set ? selection.in(*set).size() : 0);
}

template <By kBy>
void zremrange(Call& call) {
  const auto key = call.args.next();
  const Selection selection = read_bounds(call.args, kBy);
  if (call.bad_args()) return;
  auto set = call.db.edit<SortedSet>(key);
  if (call.bad_type(set)) return;
  const Ranks ranks = set ? selection.in(*set) : Ranks();
  call.reply.integer(ranks.size());
  if (ranks.empty()) return;
  set.mutate().erase(ranks);
  set.notify(event(call.spec.name));
  if (kBy == kName) call.log.replace_with("ZREMRANGEBYRANK", key, ranks.begin, ranks.end - 1);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"zrange", zrange, -4, kReadOnly, {key_at(1, kReads)},
     "key start stop [BYSCORE|BYLEX] [REV] [LIMIT offset:int count:int] [WITHSCORES]",
     "Lists the members between two ranks, scores or names."},
    {"zrevrange", zrange_by<kRank, kDescending>, -4, kReadOnly, {key_at(1, kReads)},
     "key start:int stop:int [WITHSCORES]",
     "Lists the members between two ranks, highest first."},
    {"zrangebyscore", zrange_by<kScore, kAscending>, -4, kReadOnly, {key_at(1, kReads)},
     "key min:float max:float [WITHSCORES] [LIMIT offset:int count:int]",
     "Lists the members between two scores."},
    {"zrevrangebyscore", zrange_by<kScore, kDescending>, -4, kReadOnly, {key_at(1, kReads)},
     "key max:float min:float [WITHSCORES] [LIMIT offset:int count:int]",
     "Lists the members between two scores, highest first."},
    {"zrangebylex", zrange_by<kName, kAscending>, -4, kReadOnly, {key_at(1, kReads)},
     "key min max [LIMIT offset:int count:int]",
     "Lists the members between two names, in a set of equal scores."},
    {"zrevrangebylex", zrange_by<kName, kDescending>, -4, kReadOnly, {key_at(1, kReads)},
     "key max min [LIMIT offset:int count:int]",
     "Lists the members between two names, last first, in a set of equal scores."},
    {"zrangestore", zrangestore, -5, kGrows, {key_at(1, kOverwrites), key_at(2, kReads)},
     "destination:key source:key start stop [BYSCORE|BYLEX] [REV] [LIMIT offset:int count:int]",
     "Copies the members between two ranks, scores or names to a key."},
    {"zcount", zcount<kScore>, 4, kReadOnly | kFast, {key_at(1, kReads)},
     "key min:float max:float", "Counts the members between two scores."},
    {"zlexcount", zcount<kName>, 4, kReadOnly | kFast, {key_at(1, kReads)},
     "key min max", "Counts the members between two names, in a set of equal scores."},
    {"zremrangebyrank", zremrange<kRank>, 4, kWrite, {key_at(1, kDeletes)},
     "key start:int stop:int", "Removes the members between two ranks."},
    {"zremrangebyscore", zremrange<kScore>, 4, kWrite, {key_at(1, kDeletes)},
     "key min:float max:float", "Removes the members between two scores."},
    {"zremrangebylex", zremrange<kName>, 4, kWrite, {key_at(1, kDeletes)},
     "key min max", "Removes the members between two names, in a set of equal scores."},
});
// clang-format on

}  // namespace

Family sorted_set_range_commands() { return family(kCommands); }

}  // namespace baton
