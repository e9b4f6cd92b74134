// Commands that give members in no particular order.

#include <algorithm>

#include "commands/draws.h"
#include "commands/scan.h"
#include "commands/sorted_sets/common.h"

namespace baton {
namespace {

using namespace sorted_sets;

void zrandmember(Call& call) {
  const auto key = call.args.next();
  const DrawRequest wanted(call.args, "WITHSCORES");
  if (call.bad_args()) return;
  const auto set = call.db.find<SortedSet>(key);
  if (call.bad_type(set)) return;
  if (!set) return wanted.has_count ? call.reply.array(0) : call.reply.null();

  const MemberList list(call.reply, wanted.has_option);
  const auto add = [&](std::string_view member, double score) { list.add(member, score); };
  if (!wanted.has_count) return set->draw(add);
  if (wanted.count < 0) {
    return reply_with_draws(
        call, static_cast<size_t>(-wanted.count), [&] { set->draw(add); }, list.width());
  }
  const size_t size = std::min(static_cast<size_t>(wanted.count), set->size());
  call.reply.array(size * list.width());
  set->sample(size, add);
}

// Redis shows a packed score as it is stored, so a large whole one has no exponent there.
NumberText scanned_score(const SortedSet& set, double score) {
  const auto whole = set.packed() ? PackedScores::as_integer(score) : std::nullopt;
  return whole ? NumberText(*whole) : NumberText(score);
}

void zscan(Call& call) {
  const auto key = call.args.next();
  Scan scan(call);
  if (call.bad_args()) return;
  const auto set = call.db.find<SortedSet>(key);
  if (call.bad_type(set)) return;
  if (!set) return scan.finish_empty();
  while (call.args.more()) scan.take_option();
  if (call.bad_args()) return;
  scan.run([&](uint64_t cursor) {
    return set->scan(cursor, [&](std::string_view member, double score) {
      if (!scan.offer(member)) return;
      scan.emit(member);
      scan.emit(scanned_score(*set, score));
    });
  });
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"zrandmember", zrandmember, -2, kReadOnly, {key_at(1, kReads)},
     "key [count:int [WITHSCORES]]", "Picks members at random. A negative count allows repeats."},
    {"zscan", zscan, -3, kReadOnly, {key_at(1, kReads)},
     "key cursor:int [MATCH pattern:pattern] [COUNT count:int]",
     "Walks over the members of a sorted set and their scores, a few at a time."},
});
// clang-format on

}  // namespace

Family sorted_set_sampling_commands() { return family(kCommands); }

}  // namespace baton
