// Commands that take members from either end, at once or when there are some.

#include "commands/sorted_sets/common.h"
#include "commands/sorted_sets/selection.h"

namespace baton {
namespace {

using namespace sorted_sets;

using enum Order;

// The shapes in which the commands give what they took.
enum class Shape : uint8_t {
  // member, score, member, score
  kFlat,
  // [member, score], [member, score]
  kPairs,
  // key, member, score
  kKeyAndMember,
  // key, [[member, score], [member, score]]
  kKeyAndPairs,
};

struct Pop {
  Order order = kAscending;
  size_t count = 1;
  Shape shape = Shape::kFlat;
};

void reply_with_popped(Reply& reply, std::string_view key, const SortedSet& set, Ranks ranks,
                       const Pop& pop) {
  if (pop.shape == Shape::kKeyAndMember || pop.shape == Shape::kKeyAndPairs) {
    reply.array(pop.shape == Shape::kKeyAndMember ? 3 : 2);
    reply.bulk(key);
  }
  const bool paired = pop.shape == Shape::kPairs || pop.shape == Shape::kKeyAndPairs;
  if (pop.shape != Shape::kKeyAndMember) reply.array(paired ? ranks.size() : 2 * ranks.size());
  set.for_each(ranks, pop.order, [&](std::string_view member, double score) {
    if (paired) reply.array(2);
    reply.bulk(member);
    reply.real(score);
  });
}

// Serves the call from the first of the keys that exists. Returns false if none does.
bool try_pop(Call& call, Request keys, const Pop& pop) {
  for (const auto key : keys) {
    auto set = call.db.edit<SortedSet>(key);
    if (call.bad_type(set)) return true;
    if (!set) continue;
    const Ranks ranks = narrow(set->all(), pop.order, 0, pop.count);
    reply_with_popped(call.reply, key, *set, ranks, pop);
    if (ranks.empty()) return true;
    set.mutate().erase(ranks);
    set.notify(event(pop.order == kAscending ? "zpopmin" : "zpopmax"));
    const std::string_view effect = pop.order == kAscending ? "ZPOPMIN" : "ZPOPMAX";
    if (pop.shape == Shape::kKeyAndMember) call.log.replace_with(effect, key);
    if (pop.shape == Shape::kKeyAndPairs) call.log.replace_with(effect, key, ranks.size());
    return true;
  }
  return false;
}

void pop_or_wait(Call& call, Request keys, const Pop& pop, size_t timeout_index) {
  Args timeout_arg(call.args.all(), timeout_index);
  const Micros timeout = timeout_arg.timeout_in_seconds();
  if (timeout_arg.failed()) call.args.fail(timeout_arg.error());
  if (call.bad_args() || try_pop(call, keys, pop)) return;
  const bool waits = call.caller.block({.keys = {keys.begin(), keys.end()},
                                        .type = ValueType::kSortedSet,
                                        .timeout = timeout,
                                        .timeout_index = timeout_index});
  if (!waits) call.reply.null_array();
}

template <Order kOrder>
void zpop(Call& call) {
  const Request key = call.args.next(1);
  if (call.args.remaining() > 1) return call.reply.error(errors::kSyntax);
  Pop pop{.order = kOrder};
  if (call.args.more()) {
    pop.count = call.args.count();
    if (call.reply.resp3()) pop.shape = Shape::kPairs;
  }
  if (call.bad_args()) return;
  if (!try_pop(call, key, pop)) call.reply.array(0);
}

template <Order kOrder>
void bzpop(Call& call) {
  const Request keys = call.args.next(call.args.remaining() - 1);
  pop_or_wait(call, keys, {.order = kOrder, .shape = Shape::kKeyAndMember}, call.args.position());
}

Request read_counted_keys(Args& args) {
  return args.next(
      static_cast<size_t>(args.integer(1, INT64_MAX, "ERR numkeys should be greater than 0")));
}

Pop read_end_and_count(Args& args) {
  Pop pop{.order = args.take("MAX") ? kDescending : kAscending, .shape = Shape::kKeyAndPairs};
  if (pop.order == kAscending && !args.take("MIN")) args.fail(errors::kSyntax);
  if (args.take("COUNT", 1)) {
    pop.count =
        static_cast<size_t>(args.integer(1, INT64_MAX, "ERR count should be greater than 0"));
  }
  args.expect_end();
  return pop;
}

void zmpop(Call& call) {
  const Request keys = read_counted_keys(call.args);
  const Pop pop = read_end_and_count(call.args);
  if (call.bad_args()) return;
  if (!try_pop(call, keys, pop)) call.reply.null_array();
}

void bzmpop(Call& call) {
  const size_t timeout_index = call.args.position();
  call.args.next();
  const Request keys = read_counted_keys(call.args);
  pop_or_wait(call, keys, read_end_and_count(call.args), timeout_index);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"zpopmin", zpop<kAscending>, -2, kWrite | kFast, {key_at(1, kReadsAndDeletes)},
     "key [count:int]", "Takes the members with the lowest scores."},
    {"zpopmax", zpop<kDescending>, -2, kWrite | kFast, {key_at(1, kReadsAndDeletes)},
     "key [count:int]", "Takes the members with the highest scores."},
    {"zmpop", zmpop, -4, kWrite, {keys_counted_at(1, kReadsAndDeletes)},
     "numkeys:int key... (MIN|MAX) [COUNT count:int]",
     "Takes the lowest or highest members of the first sorted set that has any."},
    {"bzpopmin", bzpop<kAscending>, -3, kWrite | kNoScript | kBlocking | kFast,
     {keys_from(1, kReadsAndDeletes, -2)}, "key... timeout:float",
     "Takes the lowest member of the first sorted set that has one, waiting if none has."},
    {"bzpopmax", bzpop<kDescending>, -3, kWrite | kNoScript | kBlocking | kFast,
     {keys_from(1, kReadsAndDeletes, -2)}, "key... timeout:float",
     "Takes the highest member of the first sorted set that has one, waiting if none has."},
    {"bzmpop", bzmpop, -5, kWrite | kBlocking, {keys_counted_at(2, kReadsAndDeletes)},
     "timeout:float numkeys:int key... (MIN|MAX) [COUNT count:int]",
     "As ZMPOP, but waits if all the sets are empty."},
});
// clang-format on

}  // namespace

Family sorted_set_pop_commands() { return family(kCommands); }

}  // namespace baton
