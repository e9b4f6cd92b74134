#include <algorithm>
#include <optional>

#include "commands/lists/elements.h"
#include "store/containers/ranks.h"

namespace baton {
namespace {

using enum ListEnd;

// The sign of a count or a rank says where a search starts.
ListEnd end_of(int64_t number) { return number < 0 ? kBack : kFront; }

size_t magnitude(int64_t number) {
  return number < 0 ? -static_cast<size_t>(number) : static_cast<size_t>(number);
}

// Nothing if it is out of range.
std::optional<size_t> take_index(Args& args, const List& list) {
  const int64_t number = args.integer();
  const size_t index = static_cast<size_t>(number) + (number < 0 ? list.size() : 0);
  return index < list.size() ? std::optional(index) : std::nullopt;
}

// Both ends are included. An index that is out of range is moved into it.
Ranks to_ranks(int64_t start, int64_t stop, size_t list_size) {
  const auto size = static_cast<int64_t>(list_size);
  start = std::max<int64_t>(start < 0 ? start + size : start, 0);
  stop = std::min(stop < 0 ? stop + size : stop, size - 1);
  if (start > stop) return {};
  return {.begin = static_cast<size_t>(start), .end = static_cast<size_t>(stop) + 1};
}

template <ListEnd kEnd, bool kCreate>
void push(Call& call) {
  const auto key = call.args.next();
  const Request elements = take_elements(call.args, call.args.remaining());
  if (call.bad_args()) return;
  auto found = call.db.edit<List>(key);
  if (call.bad_type(found)) return;
  if (!kCreate && !found) return call.reply.integer(0);
  List& list = found.mutate();
  for (const std::string_view element : elements) list.push(kEnd, element, call.settings());
  found.notify(push_event(kEnd));
  call.reply.integer(list.size());
}

void llen(Call& call) {
  const auto list = call.db.find<List>(call.args.next());
  if (!call.bad_type(list)) call.reply.integer(list ? list->size() : 0);
}

void lindex(Call& call) {
  const auto list = call.db.find<List>(call.args.next());
  if (call.bad_type(list)) return;
  const auto index = list ? take_index(call.args, *list) : std::nullopt;
  if (call.bad_args()) return;
  index ? call.reply.bulk(list->at(kFront, *index).text()) : call.reply.null();
}

void lrange(Call& call) {
  const auto key = call.args.next();
  const int64_t start = call.args.integer();
  const int64_t stop = call.args.integer();
  if (call.bad_args()) return;
  const auto list = call.db.find<List>(key);
  if (call.bad_type(list)) return;
  if (!list) return call.reply.array(0);
  const Ranks range = to_ranks(start, stop, list->size());
  reply_with_elements(call.reply, *list, kFront, range.begin, range.size());
}

void lset(Call& call) {
  auto list = call.db.edit<List>(call.args.next());
  if (call.bad_type(list)) return;
  if (!list) return call.reply.error(errors::kNoSuchKey);
  const auto index = take_index(call.args, *list);
  const auto element = take_elements(call.args, 1).front();
  if (!index) call.args.fail("ERR index out of range");
  if (call.bad_args()) return;
  list.mutate().replace(*index, element, call.settings());
  list.notify(list_event("lset"));
  call.reply.ok();
}

void linsert(Call& call) {
  const auto key = call.args.next();
  const bool after = call.args.take("AFTER");
  if (!after && !call.args.take("BEFORE")) call.args.fail(errors::kSyntax);
  const List::Element pivot(call.args.next());
  const auto element = take_elements(call.args, 1).front();
  if (call.bad_args()) return;
  auto list = call.db.edit<List>(key);
  if (call.bad_type(list)) return;
  if (!list) return call.reply.integer(0);
  size_t index = 0;
  list->walk(kFront, 0, [&](const List::Element& candidate) {
    if (candidate == pivot) return false;
    ++index;
    return true;
  });
  if (index == list->size()) return call.reply.integer(-1);
  list.mutate().insert(after ? index + 1 : index, element, call.settings());
  list.notify(list_event("linsert"));
  call.reply.integer(list->size());
}

void lrem(Call& call) {
  const auto key = call.args.next();
  const int64_t count = call.args.integer();
  const auto element = call.args.next();
  if (call.bad_args()) return;
  auto list = call.db.edit<List>(key);
  if (call.bad_type(list)) return;
  if (!list) return call.reply.integer(0);
  const size_t most = count == 0 ? SIZE_MAX : magnitude(count);
  const size_t removed = list.mutate().remove(end_of(count), element, most, call.settings());
  list.conclude(removed > 0, list_event("lrem"));
  call.reply.integer(removed);
}

// As in Redis, watchers and subscribers hear of it even if nothing is removed.
void ltrim(Call& call) {
  const auto key = call.args.next();
  const int64_t start = call.args.integer();
  const int64_t stop = call.args.integer();
  if (call.bad_args()) return;
  auto found = call.db.edit<List>(key);
  if (call.bad_type(found)) return;
  if (found) {
    List& list = found.mutate();
    const Ranks kept = to_ranks(start, stop, list.size());
    if (kept.size() == list.size()) call.log.replace_with_nothing();
    list.pop(kFront, kept.begin, call.settings());
    list.pop(kBack, list.size() - kept.size(), call.settings());
    found.notify(list_event("ltrim"));
  }
  call.reply.ok();
}

struct SearchOptions {
  int64_t rank = 1;
  // For both, zero means no limit.
  std::optional<size_t> count;
  size_t most_compared = 0;
};

SearchOptions take_search_options(Args& args) {
  SearchOptions options;
  while (args.more()) {
    if (args.take("RANK", 1)) {
      options.rank = args.integer(-INT64_MAX, INT64_MAX);
      if (options.rank != 0) continue;
      args.fail(
          "ERR RANK can't be zero: use 1 to start from the first match, 2 from the second ... or "
          "use negative to start from the end of the list");
    } else if (args.take("COUNT", 1)) {
      options.count = args.count("ERR COUNT can't be negative");
    } else if (args.take("MAXLEN", 1)) {
      options.most_compared = args.count("ERR MAXLEN can't be negative");
    } else {
      args.fail(errors::kSyntax);
    }
  }
  return options;
}

// Writes the index of each match that the options select, and returns how many they were.
size_t reply_with_matches(Reply& reply, const List& list, const List::Element& wanted,
                          const SearchOptions& options) {
  const ListEnd from = end_of(options.rank);
  size_t to_skip = magnitude(options.rank) - 1;
  size_t compared = 0;
  size_t matches = 0;
  list.walk(from, 0, [&](const List::Element& element) {
    ++compared;
    if (element == wanted && to_skip > 0) {
      --to_skip;
    } else if (element == wanted) {
      reply.integer(from == kFront ? compared - 1 : list.size() - compared);
      if (++matches == options.count.value_or(1)) return false;
    }
    return compared != options.most_compared;
  });
  return matches;
}

void lpos(Call& call) {
  const auto key = call.args.next();
  const auto element = call.args.next();
  const SearchOptions options = take_search_options(call.args);
  if (call.bad_args()) return;
  const auto list = call.db.find<List>(key);
  if (call.bad_type(list)) return;
  const auto mark = call.reply.mark();
  const size_t matches = list ? reply_with_matches(call.reply, *list, element, options) : 0;
  if (options.count) {
    call.reply.array_at(mark, matches);
  } else if (matches == 0) {
    call.reply.null();
  }
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"lpush", push<kFront, true>, -3, kGrows | kFast, {key_at(1, kInserts)},
     "key element...", "Adds elements at the front of a list."},
    {"rpush", push<kBack, true>, -3, kGrows | kFast, {key_at(1, kInserts)},
     "key element...", "Adds elements at the back of a list."},
    {"lpushx", push<kFront, false>, -3, kGrows | kFast, {key_at(1, kInserts)},
     "key element...", "Adds elements at the front of a list, if it exists."},
    {"rpushx", push<kBack, false>, -3, kGrows | kFast, {key_at(1, kInserts)},
     "key element...", "Adds elements at the back of a list, if it exists."},
    {"llen", llen, 2, kReadOnly | kFast, {key_at(1, kInspects)},
     "key", "Counts a list's elements."},
    {"lindex", lindex, 3, kReadOnly, {key_at(1, kReads)},
     "key index:int", "Returns the element at an index."},
    {"lrange", lrange, 4, kReadOnly, {key_at(1, kReads)},
     "key start:int stop:int", "Returns the elements from one index to another."},
    {"lpos", lpos, -3, kReadOnly, {key_at(1, kReads)},
     "key element [RANK rank:int] [COUNT num-matches:int] [MAXLEN len:int]",
     "Finds the indexes at which an element occurs."},
    {"lset", lset, 4, kGrows, {key_at(1, kUpdates)},
     "key index:int element", "Replaces the element at an index."},
    {"linsert", linsert, 5, kGrows, {key_at(1, kInserts)},
     "key (BEFORE|AFTER) pivot element", "Adds an element beside the first occurrence of another."},
    {"lrem", lrem, 4, kWrite, {key_at(1, kDeletes)},
     "key count:int element", "Removes occurrences of an element, starting from either end."},
    {"ltrim", ltrim, 4, kWrite, {key_at(1, kDeletes)},
     "key start:int stop:int", "Keeps only the elements from one index to another."},
});
// clang-format on

}  // namespace

Family list_commands() { return {"list", category::kList, kCommands}; }

}  // namespace baton
