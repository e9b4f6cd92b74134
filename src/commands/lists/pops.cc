#include <algorithm>
#include <string>

#include "commands/lists/elements.h"

// The commands that take elements off an end of a list, and those that wait until they can.
namespace baton {
namespace {

using enum ListEnd;

ListEnd take_end(Args& args) {
  if (args.take("LEFT")) return kFront;
  if (!args.take("RIGHT")) args.fail(errors::kSyntax);
  return kBack;
}

std::string_view pop_command(ListEnd end) { return end == kFront ? "LPOP" : "RPOP"; }

void drop(Call& call, Edit<List>& list, ListEnd end, size_t count) {
  list.mutate().pop(end, count, call.settings());
  list.notify(list_event(end == kFront ? "lpop" : "rpop"));
}

void pop_one(Call& call, Edit<List>& list, ListEnd end) {
  call.reply.bulk(list->at(end, 0).text());
  drop(call, list, end, 1);
}

// Replies with an array, and returns its size.
size_t pop_many(Call& call, Edit<List>& list, ListEnd end, size_t most) {
  const size_t count = std::min(most, list->size());
  reply_with_elements(call.reply, *list, end, 0, count);
  if (count > 0) drop(call, list, end, count);
  return count;
}

// Starts a reply that names the first of `keys` that holds a list, for `finish` to complete.
// Returns false, without a reply, if none of them exists.
bool pop_from_first(Call& call, Request keys,
                    FunctionRef<void(std::string_view key, Edit<List>& list)> finish) {
  for (const std::string_view key : keys) {
    auto list = call.db.edit<List>(key);
    if (call.bad_type(list)) return true;
    if (!list) continue;
    call.reply.array(2);
    call.reply.bulk(key);
    finish(key, list);
    return true;
  }
  return false;
}

bool block(Call& call, Request keys, Micros timeout, size_t timeout_index) {
  return call.caller.block({.keys = {keys.begin(), keys.end()},
                            .type = ValueType::kList,
                            .timeout = timeout,
                            .timeout_index = timeout_index});
}

template <ListEnd kEnd>
void pop(Call& call) {
  if (call.args.size() > 3) return call.wrong_arity();
  const auto key = call.args.next();
  const bool has_count = call.args.more();
  const size_t count = has_count ? call.args.count() : 1;
  if (call.bad_args()) return;
  auto list = call.db.edit<List>(key);
  if (call.bad_type(list)) return;
  if (!list) return has_count ? call.reply.null_array() : call.reply.null();
  if (!has_count) return pop_one(call, list, kEnd);
  pop_many(call, list, kEnd, count);
}

template <ListEnd kEnd>
void blocking_pop(Call& call) {
  const Request keys = call.args.next(call.args.remaining() - 1);
  const Micros timeout = call.args.timeout_in_seconds();
  if (call.bad_args()) return;
  const bool replied = pop_from_first(call, keys, [&](std::string_view key, Edit<List>& list) {
    pop_one(call, list, kEnd);
    call.log.replace_with(pop_command(kEnd), key);
  });
  if (!replied && !block(call, keys, timeout, call.args.size() - 1)) call.reply.null_array();
}

// The arguments of LMPOP.
struct MultiPop {
  explicit MultiPop(Args& args) {
    keys = args.next(args.integer(1, INT64_MAX, "ERR numkeys should be greater than 0"));
    end = take_end(args);
    if (args.take("COUNT", 1)) {
      count = args.integer(1, INT64_MAX, "ERR count should be greater than 0");
    }
    args.expect_end();
  }

  // Returns false, without a reply, if none of the keys exists.
  bool run(Call& call) const {
    return pop_from_first(call, keys, [&](std::string_view key, Edit<List>& list) {
      call.log.replace_with(pop_command(end), key, pop_many(call, list, end, count));
    });
  }

  Request keys;
  ListEnd end = kFront;
  size_t count = 1;
};

void lmpop(Call& call) {
  const MultiPop request(call.args);
  if (!call.bad_args() && !request.run(call)) call.reply.null_array();
}

// The timeout comes first, and is checked last.
void blmpop(Call& call) {
  Args timeout_args(call.args.next(1), 0);
  const Micros timeout = timeout_args.timeout_in_seconds();
  const MultiPop request(call.args);
  if (timeout_args.failed()) call.args.fail(timeout_args.error());
  if (call.bad_args()) return;
  if (!request.run(call) && !block(call, request.keys, timeout, 1)) call.reply.null_array();
}

// The arguments of LMOVE, or of RPOPLPUSH, which does not name the ends.
struct Move {
  Move(Args& args, bool names_ends)
      : source(args.next()),
        destination(args.next()),
        from(names_ends ? take_end(args) : kBack),
        to(names_ends ? take_end(args) : kFront) {}

  // Returns false, without a reply, if the source does not exist.
  bool run(Call& call) const {
    auto list = call.db.edit<List>(source);
    if (call.bad_type(list)) return true;
    if (!list) return false;
    const Listpack::Text element = list->at(from, 0).text();
    if (source == destination) {
      deliver(call, list, std::string(element.view()));
    } else {
      auto target = call.db.edit<List>(destination);
      if (call.bad_type(target)) return true;
      deliver(call, target, element);
    }
    drop(call, list, from, 1);
    return true;
  }

  void deliver(Call& call, Edit<List>& target, std::string_view element) const {
    call.reply.bulk(element);
    target.mutate().push(to, element, call.settings());
    target.notify(push_event(to));
  }

  std::string_view source;
  std::string_view destination;
  ListEnd from;
  ListEnd to;
};

template <bool kNamesEnds>
void move(Call& call) {
  const Move request(call.args, kNamesEnds);
  if (!call.bad_args() && !request.run(call)) call.reply.null();
}

template <bool kNamesEnds>
void blocking_move(Call& call) {
  const Args& args = call.args;
  const Move request(call.args, kNamesEnds);
  const Micros timeout = call.args.timeout_in_seconds();
  if (call.bad_args()) return;
  const uint64_t changes = call.keyspace.changes();
  if (!request.run(call)) {
    if (!block(call, {&request.source, 1}, timeout, args.size() - 1)) call.reply.null();
  } else if (call.keyspace.changes() != changes) {
    kNamesEnds ? call.log.replace_with("LMOVE", args[1], args[2], args[3], args[4])
               : call.log.replace_with("RPOPLPUSH", args[1], args[2]);
  }
}

constexpr std::array<KeySpec, 3> kMoveKeys = {key_at(1, kReadsAndDeletes), key_at(2, kInserts)};

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"lpop", pop<kFront>, -2, kWrite | kFast, {key_at(1, kReadsAndDeletes)},
     "key [count:int]", "Takes elements off the front of a list."},
    {"rpop", pop<kBack>, -2, kWrite | kFast, {key_at(1, kReadsAndDeletes)},
     "key [count:int]", "Takes elements off the back of a list."},
    {"blpop", blocking_pop<kFront>, -3, kWrite | kBlocking | kNoScript,
     {keys_from(1, kReadsAndDeletes, -2)},
     "key... timeout:float", "Takes an element off the front of any of some lists, or waits for one."},
    {"brpop", blocking_pop<kBack>, -3, kWrite | kBlocking | kNoScript,
     {keys_from(1, kReadsAndDeletes, -2)},
     "key... timeout:float", "Takes an element off the back of any of some lists, or waits for one."},
    {"lmpop", lmpop, -4, kWrite, {keys_counted_at(1, kReadsAndDeletes)},
     "numkeys:int key... (LEFT|RIGHT) [COUNT count:int]",
     "Takes elements off the first of some lists that has any."},
    {"blmpop", blmpop, -5, kWrite | kBlocking, {keys_counted_at(2, kReadsAndDeletes)},
     "timeout:float numkeys:int key... (LEFT|RIGHT) [COUNT count:int]",
     "As LMPOP, but waits for an element."},
    {"lmove", move<true>, 5, kGrows, kMoveKeys,
     "source:key destination:key (LEFT|RIGHT) (LEFT|RIGHT)",
     "Moves an element from an end of one list to an end of another."},
    {"blmove", blocking_move<true>, 6, kGrows | kBlocking | kNoScript, kMoveKeys,
     "source:key destination:key (LEFT|RIGHT) (LEFT|RIGHT) timeout:float",
     "As LMOVE, but waits for an element."},
    {"rpoplpush", move<false>, 3, kGrows, kMoveKeys,
     "source:key destination:key", "Moves an element from the back of one list to the front of another."},
    {"brpoplpush", blocking_move<false>, 4, kGrows | kBlocking | kNoScript, kMoveKeys,
     "source:key destination:key timeout:float", "As RPOPLPUSH, but waits for an element."},
});
// clang-format on

}  // namespace

Family list_pop_commands() { return {"list", category::kList, kCommands}; }

}  // namespace baton
