#include <algorithm>
#include <string>
#include <vector>

#include "commands/batches.h"
#include "commands/call.h"
#include "commands/draws.h"
#include "commands/scan.h"
#include "commands/sets/members.h"

namespace baton {
namespace {

// Both return how many members they added or removed.
size_t add(Call& call, Edit<Set>& found, Request members) {
  Set& set = found.mutate();
  size_t added = 0;
  for (const std::string_view member : members) added += set.insert(member, call.settings());
  found.conclude(added > 0, set_event("sadd"));
  return added;
}

size_t remove(Edit<Set>& found, Request members, std::string_view event) {
  Set& set = found.mutate();
  size_t removed = 0;
  for (const std::string_view member : members) removed += set.erase(member);
  found.conclude(removed > 0, set_event(event));
  return removed;
}

void sadd(Call& call) {
  auto set = call.db.edit<Set>(call.args.next());
  if (!call.bad_type(set)) call.reply.integer(add(call, set, call.args.rest()));
}

void srem(Call& call) {
  auto set = call.db.edit<Set>(call.args.next());
  if (!call.bad_type(set)) call.reply.integer(set ? remove(set, call.args.rest(), "srem") : 0);
}

void smove(Call& call) {
  const auto source = call.args.next();
  const auto destination = call.args.next();
  const Request member = call.args.rest();
  const Found<Set> from(call.db.find_for_write(source));
  if (call.bad_type(from)) return;
  if (!from) return call.reply.integer(0);
  if (source == destination) return call.reply.integer(from->contains(member.front()));
  auto target = call.db.edit<Set>(destination);
  if (call.bad_type(target)) return;
  if (!from->contains(member.front())) return call.reply.integer(0);
  {
    auto origin = call.db.edit<Set>(source);
    remove(origin, member, "srem");
  }
  add(call, target, member);
  call.reply.integer(1);
}

void scard(Call& call) {
  const auto set = call.db.find<Set>(call.args.next());
  if (!call.bad_type(set)) call.reply.integer(set ? set->size() : 0);
}

void sismember(Call& call) {
  const auto set = call.db.find<Set>(call.args.next());
  if (!call.bad_type(set)) call.reply.integer(set && set->contains(call.args.next()));
}

void smismember(Call& call) {
  const auto set = call.db.find<Set>(call.args.next());
  if (call.bad_type(set)) return;
  call.reply.array(call.args.remaining());
  for (const auto member : call.args.rest()) call.reply.integer(set && set->contains(member));
}

void smembers(Call& call) {
  const auto set = call.db.find<Set>(call.args.next());
  if (call.bad_type(set)) return;
  set ? reply_with_members(call.reply, *set) : call.reply.set(0);
}

void sscan(Call& call) {
  const auto key = call.args.next();
  Scan scan(call);
  if (call.bad_args()) return;
  const auto set = call.db.find<Set>(key);
  if (call.bad_type(set)) return;
  if (!set) return scan.finish_empty();
  while (call.args.more()) scan.take_option();
  if (call.bad_args()) return;
  scan.run([&](uint64_t cursor) {
    return set->scan(cursor, [&](std::string_view member) {
      if (scan.offer(member)) scan.emit(member);
    });
  });
}

void srandmember(Call& call) {
  if (call.args.size() > 3) return call.reply.error(errors::kSyntax);
  const auto key = call.args.next();
  const bool has_count = call.args.more();
  const int64_t count = has_count ? call.args.integer(-INT64_MAX, INT64_MAX) : 1;
  if (call.bad_args()) return;
  const auto set = call.db.find<Set>(key);
  if (call.bad_type(set)) return;
  if (!set) return has_count ? call.reply.array(0) : call.reply.null();
  const auto draw = [&] { call.reply.bulk(set->random()); };
  if (!has_count) return draw();
  if (count < 0) return reply_with_draws(call, static_cast<size_t>(-count), draw);
  const size_t size = std::min(static_cast<size_t>(count), set->size());
  call.reply.array(size);
  set->sample(size, [&](std::string_view member) { call.reply.bulk(member); });
}

void pop_one(Call& call, std::string_view key) {
  auto set = call.db.edit<Set>(key);
  if (call.bad_type(set)) return;
  if (!set) return call.reply.null();
  const Listpack::Text member = set->random();
  call.reply.bulk(member);
  call.log.replace_with("SREM", key, member.view());
  set.mutate().erase(member);
  set.notify(set_event("spop"));
}

// Deleting the key, unlike removing each member, frees a large set off the loop.
void pop_all(Call& call, std::string_view key, const Set& set) {
  reply_with_members(call.reply, set);
  call.db.notify(key, set_event("spop"));
  call.db.erase(key);
  call.log.replace_with("DEL", key);
}

void pop_some(Call& call, std::string_view key, size_t count) {
  auto set = call.db.edit<Set>(key);
  std::vector<std::string> chosen;
  chosen.reserve(count);
  set->sample(count, [&](std::string_view member) { chosen.emplace_back(member); });
  const std::vector<std::string_view> members(chosen.begin(), chosen.end());
  call.reply.set(count);
  for (const std::string_view member : members) call.reply.bulk(member);
  remove(set, members, "spop");
  EffectBatches removals(call.log, {"SREM", key});
  for (const std::string_view member : members) removals.add({member});
}

void spop(Call& call) {
  if (call.args.size() > 3) return call.reply.error(errors::kSyntax);
  const auto key = call.args.next();
  if (!call.args.more()) return pop_one(call, key);
  const size_t count = call.args.count();
  if (call.bad_args()) return;
  const Found<Set> set(call.db.find_for_write(key));
  if (call.bad_type(set)) return;
  if (!set || count == 0) return call.reply.set(0);
  count < set->size() ? pop_some(call, key, count) : pop_all(call, key, *set);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"sadd", sadd, -3, kGrows | kFast, {key_at(1, kInserts)},
     "key member...", "Adds members to a set."},
    {"srem", srem, -3, kWrite | kFast, {key_at(1, kDeletes)},
     "key member...", "Removes members from a set."},
    {"smove", smove, 4, kWrite | kFast, {key_at(1, kReadsAndDeletes), key_at(2, kInserts)},
     "source:key destination:key member", "Moves a member from one set to another."},
    {"scard", scard, 2, kReadOnly | kFast, {key_at(1, kInspects)},
     "key", "Counts a set's members."},
    {"sismember", sismember, 3, kReadOnly | kFast, {key_at(1, kInspects)},
     "key member", "Tells whether a set has a member."},
    {"smismember", smismember, -3, kReadOnly | kFast, {key_at(1, kReads)},
     "key member...", "Tells which of some members a set has."},
    {"smembers", smembers, 2, kReadOnly, {key_at(1, kReads)},
     "key", "Returns all of a set's members."},
    {"sscan", sscan, -3, kReadOnly, {key_at(1, kReads)},
     "key cursor:int [MATCH pattern:pattern] [COUNT count:int]",
     "Walks through a set's members, a few at a time."},
    {"srandmember", srandmember, -2, kReadOnly, {key_at(1, kReads)},
     "key [count:int]", "Returns members chosen at random, which a negative count lets repeat."},
    {"spop", spop, -2, kWrite | kFast, {key_at(1, kReadsAndDeletes)},
     "key [count:int]", "Takes members chosen at random out of a set."},
});
// clang-format on

}  // namespace

Family set_commands() { return {"set", category::kSet, kCommands}; }

}  // namespace baton
