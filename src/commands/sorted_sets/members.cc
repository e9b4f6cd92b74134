// Commands that name the members they work on.

#include "commands/sorted_sets/adder.h"
#include "commands/sorted_sets/common.h"

namespace baton {
namespace {

using namespace sorted_sets;

bool take_add_option(Args& args, AddOptions& options) {
  if (args.take("NX")) return options.only_new = true;
  if (args.take("XX")) return options.only_existing = true;
  if (args.take("GT")) return options.only_greater = true;
  if (args.take("LT")) return options.only_less = true;
  if (args.take("CH")) return options.count_changed = true;
  if (args.take("INCR")) return options.increment = true;
  return false;
}

void check_add_options(Args& args, const AddOptions& options) {
  if (args.remaining() == 0 || args.remaining() % 2 != 0) args.fail(errors::kSyntax);
  if (options.only_new && options.only_existing) {
    args.fail("ERR XX and NX options at the same time are not compatible");
  }
  if (int{options.only_new} + int{options.only_greater} + int{options.only_less} > 1) {
    args.fail("ERR GT, LT, and/or NX options at the same time are not compatible");
  }
  if (options.increment && args.remaining() > 2) {
    args.fail("ERR INCR option supports a single increment-element pair");
  }
}

void add(Call& call, AddOptions options) {
  Args& args = call.args;
  const auto key = args.next();
  while (take_add_option(args, options)) {
  }
  check_add_options(args, options);
  const double first_score = args.real();
  const auto first_member = args.next();
  // Further scores are read twice, which is cheaper than allocating room for them.
  const Request others = args.all().subspan(args.position());
  for (; args.more(); args.next()) args.real();
  if (call.bad_args()) return;

  Adder adder(call, key, options);
  if (call.bad_type(adder)) return;
  adder.add(first_member, first_score);
  for (size_t i = 0; i < others.size(); i += 2) adder.add(others[i + 1], *parse_double(others[i]));
  adder.finish();
}

void zadd(Call& call) { add(call, {}); }
void zincrby(Call& call) { add(call, {.increment = true}); }

void zrem(Call& call) {
  auto set = call.db.edit<SortedSet>(call.args.next());
  if (call.bad_type(set)) return;
  size_t removed = 0;
  while (set && call.args.more()) removed += set.mutate().erase(call.args.next()) ? 1 : 0;
  set.conclude(removed > 0, event("zrem"));
  call.reply.integer(removed);
}

void zcard(Call& call) {
  const auto set = call.db.find<SortedSet>(call.args.next());
  if (call.bad_type(set)) return;
  call.reply.integer(set ? set->size() : 0);
}

void reply_with_scores(Call& call, bool as_array) {
  const auto set = call.db.find<SortedSet>(call.args.next());
  if (call.bad_type(set)) return;
  if (as_array) call.reply.array(call.args.remaining());
  for (const auto member : call.args.rest()) {
    const auto score = set ? set->score(member) : std::nullopt;
    score ? call.reply.real(*score) : call.reply.null();
  }
}

void zscore(Call& call) { reply_with_scores(call, false); }
void zmscore(Call& call) { reply_with_scores(call, true); }

template <Order kOrder>
void zrank(Call& call) {
  const auto key = call.args.next();
  const auto member = call.args.next();
  if (call.args.remaining() > 1) return call.wrong_arity();
  const bool with_score = call.args.take("WITHSCORE");
  call.args.expect_end();
  if (call.bad_args()) return;
  const auto set = call.db.find<SortedSet>(key);
  if (call.bad_type(set)) return;
  const auto standing = set ? set->standing(member) : std::nullopt;
  if (!standing) return with_score ? call.reply.null_array() : call.reply.null();
  if (with_score) call.reply.array(2);
  call.reply.integer(kOrder == Order::kAscending ? standing->rank
                                                 : set->size() - 1 - standing->rank);
  if (with_score) call.reply.real(standing->score);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"zadd", zadd, -4, kGrows | kFast, {key_at(1, kUpdates)},
     "key [NX|XX] [GT|LT] [CH] [INCR] (score:float member)...",
     "Adds members to a sorted set, or changes their scores."},
    {"zincrby", zincrby, 4, kGrows | kFast, {key_at(1, kReadsAndUpdates)},
     "key increment:float member", "Adds to a member's score."},
    {"zrem", zrem, -3, kWrite | kFast, {key_at(1, kDeletes)},
     "key member...", "Removes members from a sorted set."},
    {"zcard", zcard, 2, kReadOnly | kFast, {key_at(1, kInspects)},
     "key", "Counts the members of a sorted set."},
    {"zscore", zscore, 3, kReadOnly | kFast, {key_at(1, kReads)},
     "key member", "Gives a member's score."},
    {"zmscore", zmscore, -3, kReadOnly | kFast, {key_at(1, kReads)},
     "key member...", "Gives the scores of several members."},
    {"zrank", zrank<Order::kAscending>, -3, kReadOnly | kFast, {key_at(1, kReads)},
     "key member [WITHSCORE]", "Gives a member's place, counting from the lowest score."},
    {"zrevrank", zrank<Order::kDescending>, -3, kReadOnly | kFast, {key_at(1, kReads)},
     "key member [WITHSCORE]", "Gives a member's place, counting from the highest score."},
});
// clang-format on

}  // namespace

Family sorted_set_member_commands() { return family(kCommands); }

}  // namespace baton
