#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "commands/call.h"
#include "commands/sets/members.h"

// Unions, intersections and differences.
namespace baton {
namespace {

using Sets = std::vector<const Set*>;

// A missing key gives an empty set. Nothing if it has replied with an error.
std::optional<Sets> find_sets(Call& call, Request keys) {
  static const Set kEmpty;
  Sets sets;
  sets.reserve(keys.size());
  for (const std::string_view key : keys) {
    const auto set = call.db.find<Set>(key);
    if (call.bad_type(set)) return std::nullopt;
    sets.push_back(set ? &*set : &kEmpty);
  }
  return sets;
}

// Visits the members that all the sets have, until it has seen `limit` or a few more. Returns how
// many it visited.
size_t visit_common(Sets sets, size_t limit, Set::Visitor visit) {
  // The smallest set has the fewest candidates, and the next smallest rejects the most.
  std::ranges::sort(sets, {}, &Set::size);
  const auto others = std::span(sets).subspan(1);
  size_t count = 0;
  uint64_t cursor = 0;
  do {
    cursor = sets.front()->scan(cursor, [&](std::string_view member) {
      if (!std::ranges::all_of(others, [&](const Set* set) { return set->contains(member); }))
        return;
      ++count;
      visit(member);
    });
  } while (cursor != 0 && count < limit);
  return count;
}

// Each operation adds its result to an empty set.
using Operation = void (*)(const Sets& sets, Set& result, const StoreSettings& settings);

void intersect(const Sets& sets, Set& result, const StoreSettings& settings) {
  visit_common(sets, SIZE_MAX, [&](std::string_view member) { result.insert(member, settings); });
}

void unite(const Sets& sets, Set& result, const StoreSettings& settings) {
  for (const Set* set : sets) {
    set->for_each([&](std::string_view member) { result.insert(member, settings); });
  }
}

// The members of the first set are looked up in the others. Those that are smaller than it are
// merged beforehand, so the cost is linear in all the members, however many sets there are.
void subtract(const Sets& sets, Set& result, const StoreSettings& settings) {
  const Set& first = *sets.front();
  Sets others;
  Sets smaller;
  for (const Set* set : std::span(sets).subspan(1)) {
    (set->size() >= first.size() ? others : smaller).push_back(set);
  }
  Set merged;
  if (smaller.size() > 1) {
    unite(smaller, merged, settings);
    smaller = {&merged};
  }
  others.insert(others.end(), smaller.begin(), smaller.end());
  first.for_each([&](std::string_view member) {
    if (std::ranges::none_of(others, [&](const Set* set) { return set->contains(member); })) {
      result.insert(member, settings);
    }
  });
}

template <Operation kOperation>
void combine(Call& call) {
  const auto sets = find_sets(call, call.args.rest());
  if (!sets) return;
  Set result;
  kOperation(*sets, result, call.settings());
  reply_with_members(call.reply, result);
}

template <Operation kOperation>
void combine_and_store(Call& call) {
  const auto destination = call.args.next();
  const auto sets = find_sets(call, call.args.rest());
  if (!sets) return;
  auto result = std::make_unique<Set>();
  kOperation(*sets, *result, call.settings());
  call.reply.integer(result->size());
  call.db.store(destination, std::move(result), set_event(call.spec.name));
}

// An intersection has no duplicates to remove, so it goes straight into the reply.
void sinter(Call& call) {
  const auto sets = find_sets(call, call.args.rest());
  if (!sets) return;
  const auto mark = call.reply.mark();
  const auto emit = [&](std::string_view member) { call.reply.bulk(member); };
  call.reply.set_at(mark, visit_common(*sets, SIZE_MAX, emit));
}

void sintercard(Call& call) {
  Args& args = call.args;
  const size_t key_count = args.integer(1, INT64_MAX, "ERR numkeys should be greater than 0");
  if (key_count > args.remaining()) {
    args.fail("ERR Number of keys can't be greater than number of args");
  }
  const Request keys = args.next(key_count);
  size_t limit = 0;
  while (args.take("LIMIT", 1)) limit = args.count("ERR LIMIT can't be negative");
  args.expect_end();
  if (call.bad_args()) return;
  if (limit == 0) limit = SIZE_MAX;
  const auto sets = find_sets(call, keys);
  if (sets)
    call.reply.integer(std::min(limit, visit_common(*sets, limit, [](std::string_view) {})));
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"sunion", combine<unite>, -2, kReadOnly, {keys_from(1, kReads)},
     "key...", "Returns the members that any of the sets has."},
    {"sinter", sinter, -2, kReadOnly, {keys_from(1, kReads)},
     "key...", "Returns the members that all of the sets have."},
    {"sdiff", combine<subtract>, -2, kReadOnly, {keys_from(1, kReads)},
     "key...", "Returns the members that only the first of the sets has."},
    {"sintercard", sintercard, -3, kReadOnly, {keys_counted_at(1, kReads)},
     "numkeys:int key... [LIMIT limit:int]", "Counts the members that all of the sets have."},
    {"sunionstore", combine_and_store<unite>, -3, kGrows,
     {key_at(1, kOverwrites), keys_from(2, kReads)},
     "destination:key key...", "Stores the members that any of the sets has."},
    {"sinterstore", combine_and_store<intersect>, -3, kGrows,
     {key_at(1, kUpdates), keys_from(2, kReads)},
     "destination:key key...", "Stores the members that all of the sets have."},
    {"sdiffstore", combine_and_store<subtract>, -3, kGrows,
     {key_at(1, kOverwrites), keys_from(2, kReads)},
     "destination:key key...", "Stores the members that only the first of the sets has."},
});
// clang-format on

}  // namespace

Family set_algebra_commands() { return {"set", category::kSet, kCommands}; }

}  // namespace baton
