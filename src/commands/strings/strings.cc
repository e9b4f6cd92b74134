#include <algorithm>

#include "commands/call.h"
#include "commands/deadline.h"
#include "commands/strings/condition.h"

namespace baton {
namespace {

constexpr Event kSetEvent{.kind = EventClass::kString, .name = "set"};

void reply_string(Reply& reply, const Found<String>& value) {
  value ? reply.bulk(value.view()) : reply.null();
}

void get(Call& call) {
  const auto value = call.db.find<String>(call.args.next());
  if (!call.bad_type(value)) reply_string(call.reply, value);
}

void mget(Call& call) {
  call.reply.array(call.args.remaining());
  for (const auto key : call.args.rest()) reply_string(call.reply, call.db.find<String>(key));
}

void getdel(Call& call) {
  const auto key = call.args.next();
  const auto value = call.db.find<String>(key);
  if (call.bad_type(value)) return;
  reply_string(call.reply, value);
  if (call.db.erase(key)) call.log.replace_with("DEL", key);
}

void getex(Call& call) {
  const auto key = call.args.next();
  DeadlineOption expiry;
  bool persist = false;
  while (call.args.more()) {
    if (!expiry.form && call.args.take("PERSIST")) {
      persist = true;
    } else if (persist || !expiry.take(call.args)) {
      call.args.fail(errors::kSyntax);
    }
  }
  if (call.bad_args()) return;
  const auto value = call.db.find<String>(key);
  if (call.bad_type(value)) return;
  if (!value) return call.reply.null();
  const UnixMs deadline = expiry.resolve(call);
  if (call.bad_args()) return;

  call.reply.bulk(value.view());
  if (call.keyspace.is_past(deadline)) {
    call.db.erase(key);
    call.log.replace_with("DEL", key);
  } else if (deadline != kNever) {
    call.db.set_deadline(key, deadline, kExpireEvent);
    call.log.replace_with("PEXPIREAT", key, deadline);
  } else if (persist && value.deadline() != kNever) {
    call.db.set_deadline(key, kNever, kPersistEvent);
    call.log.replace_with("PERSIST", key);
  }
}

struct SetOptions {
  // Consumes NX, XX, KEEPTTL or a deadline, unless that contradicts what came before.
  bool take_common(Args& args) {
    if (condition.take_presence(args)) return true;
    if (!expiry.form && args.take("KEEPTTL")) return keep_deadline = true;
    return !keep_deadline && expiry.take(args);
  }

  Condition condition;
  DeadlineOption expiry;
  bool keep_deadline = false;
  bool get = false;
};

// Logs the plainest SET that does the same, which every Redis understands.
void write_string(Call& call, std::string_view key, std::string_view value, UnixMs deadline,
                  bool keep_deadline) {
  if (keep_deadline) {
    call.db.set(key, value, Found<String>(call.db.find_for_write(key)).deadline(), kSetEvent);
    call.log.replace_with("SET", key, value, "KEEPTTL");
    return;
  }
  call.db.set(key, value, deadline, kSetEvent);
  if (deadline == kNever) return call.log.replace_with("SET", key, value);
  call.db.notify(key, kExpireEvent);
  call.log.replace_with("SET", key, value, "PXAT", deadline);
}

void set_with(Call& call, std::string_view key, std::string_view value, const SetOptions& options) {
  const UnixMs deadline = options.expiry.resolve(call);
  if (call.bad_args()) return;
  const Entry* old = nullptr;
  if (options.get || options.condition) {
    old = options.get ? call.db.find(key) : call.db.find_for_write(key);
  }
  if (options.get && call.bad_type(Found<String>(old))) return;
  if (options.condition.bad_operands(call, old)) return;

  const bool allowed = options.condition.allows(old);
  if (options.get) {
    reply_string(call.reply, Found<String>(old));
  } else {
    allowed ? call.reply.ok() : call.reply.null();
  }
  if (allowed) write_string(call, key, value, deadline, options.keep_deadline);
}

void set(Call& call) {
  Args& args = call.args;
  const auto key = args.next();
  const auto value = args.next();
  if (!args.more()) {
    call.db.set(key, value, kNever, kSetEvent);
    return call.reply.ok();
  }
  SetOptions options;
  while (args.more()) {
    if (args.take("GET")) {
      options.get = true;
    } else if (!options.condition.take_comparison(args) && !options.take_common(args)) {
      args.fail(errors::kSyntax);
    }
  }
  set_with(call, key, value, options);
}

template <TimeForm kForm>
void setex(Call& call) {
  set_with(call, call.args[1], call.args[3], {.expiry = {.form = kForm, .amount = call.args[2]}});
}

void getset(Call& call) { set_with(call, call.args[1], call.args[2], {.get = true}); }

bool all_allow(Call& call, Request pairs, const Condition& condition) {
  for (size_t i = 0; i < pairs.size(); i += 2) {
    if (!condition.allows(call.db.find_for_write(pairs[i]))) return false;
  }
  return true;
}

void set_pairs(Call& call, Request pairs) {
  for (size_t i = 0; i < pairs.size(); i += 2) {
    call.db.set(pairs[i], pairs[i + 1], kNever, kSetEvent);
  }
}

void mset(Call& call) {
  if (call.args.remaining() % 2 != 0) return call.wrong_arity();
  set_pairs(call, call.args.rest());
  call.reply.ok();
}

void msetnx(Call& call) {
  if (call.args.remaining() % 2 != 0) return call.wrong_arity();
  const Request pairs = call.args.rest();
  const bool allowed = all_allow(call, pairs, Condition::kAbsent);
  if (allowed) set_pairs(call, pairs);
  call.reply.integer(allowed);
}

void msetex(Call& call) {
  Args& args = call.args;
  const int64_t count = args.integer(1, INT32_MAX, "ERR invalid numkeys value or out of range");
  const Request pairs = args.next(2 * static_cast<size_t>(count));
  SetOptions options;
  while (args.more()) {
    if (!options.take_common(args)) args.fail(errors::kSyntax);
  }
  const UnixMs deadline = options.expiry.resolve(call);
  if (call.bad_args()) return;
  const bool allowed = all_allow(call, pairs, options.condition);
  for (size_t i = 0; allowed && i < pairs.size(); i += 2) {
    write_string(call, pairs[i], pairs[i + 1], deadline, options.keep_deadline);
  }
  call.reply.integer(allowed);
}

void delifeq(Call& call) {
  const auto key = call.args.next();
  const Found<String> value(call.db.find_for_write(key));
  if (call.bad_type(value)) return;
  const bool equal = value && value.view() == call.args.next();
  if (equal && call.db.erase(key)) call.log.replace_with("DEL", key);
  call.reply.integer(equal);
}

void delex(Call& call) {
  if (call.args.remaining() != 1 && call.args.remaining() != 3) return call.wrong_arity();
  const auto key = call.args.next();
  const Entry* old = call.db.find_for_write(key);
  if (old == nullptr) return call.reply.integer(0);
  Condition condition;
  if (call.args.more() && Found<String>(old).wrong_type()) {
    call.args.fail("ERR Key should be of string type if conditions are specified");
  }
  if (call.args.more() && !condition.take_comparison(call.args)) {
    call.args.fail("ERR Invalid condition. Use IFEQ, IFNE, IFDEQ, or IFDNE");
  }
  if (call.bad_args() || condition.bad_operands(call, old)) return;
  const bool allowed = condition.allows(old);
  if (allowed && call.db.erase(key)) call.log.replace_with("DEL", key);
  call.reply.integer(allowed);
}

void digest(Call& call) {
  const auto value = call.db.find<String>(call.args.next());
  if (call.bad_type(value)) return;
  value ? call.reply.bulk(digest_of(value.view())) : call.reply.null();
}

void strlen(Call& call) {
  const auto value = call.db.find<String>(call.args.next());
  if (!call.bad_type(value)) call.reply.integer(value.view().size());
}

void getrange(Call& call) {
  const auto key = call.args.next();
  int64_t first = call.args.integer();
  int64_t last = call.args.integer();
  if (call.bad_args()) return;
  const auto value = call.db.find<String>(key);
  if (call.bad_type(value)) return;
  const int64_t size = std::ssize(value.view());
  if (last < 0 && first < 0 && first > last) return call.reply.bulk("");
  first = std::max<int64_t>(first < 0 ? first + size : first, 0);
  last = std::min(std::max<int64_t>(last < 0 ? last + size : last, 0), size - 1);
  if (first > last) return call.reply.bulk("");
  call.reply.bulk(
      value.view().substr(static_cast<size_t>(first), static_cast<size_t>(last - first + 1)));
}

void write_at(Call& call, Edit<String>& value, size_t offset, std::string_view bytes,
              std::string_view event) {
  if (call.too_long(offset + bytes.size())) return;
  value.mutate().write(offset, bytes);
  value.notify({.kind = EventClass::kString, .name = event});
  call.reply.integer(value.view().size());
}

void setrange(Call& call) {
  const auto key = call.args.next();
  const int64_t offset = call.args.integer();
  const auto bytes = call.args.next();
  if (offset < 0) call.args.fail("ERR offset is out of range");
  if (call.bad_args()) return;
  auto value = call.db.edit<String>(key);
  if (call.bad_type(value)) return;
  if (bytes.empty()) return call.reply.integer(value.view().size());
  write_at(call, value, static_cast<size_t>(offset), bytes, "setrange");
}

void append(Call& call) {
  const auto key = call.args.next();
  const auto bytes = call.args.next();
  auto value = call.db.edit<String>(key);
  if (!call.bad_type(value)) write_at(call, value, value.view().size(), bytes, "append");
}

// SET needs the right to read only if it reveals the old value.
void find_set_keys(Request request, KeyVisitor visit) {
  const bool reads = std::ranges::any_of(request.subspan(3), [](std::string_view word) {
    return same_word(word, "GET") || Condition::is_comparison(word);
  });
  visit(1, reads ? kReadsAndUpdates : kOverwrites);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"get", get, 2, kReadOnly | kFast, {key_at(1, kReads)},
     "key", "Returns a string."},
    {"mget", mget, -2, kReadOnly | kFast, {keys_from(1, kReads)},
     "key...", "Returns the strings at several keys."},
    {"getdel", getdel, 2, kWrite | kFast, {key_at(1, kReadsAndDeletes)},
     "key", "Returns a string and deletes its key."},
    {"getex", getex, -2, kWrite | kFast, {key_at(1, kReadsAndUpdates)},
     "key [EX seconds:int|PX milliseconds:int|EXAT unix-time-seconds:time|"
     "PXAT unix-time-milliseconds:time|PERSIST]", "Returns a string and changes its deadline."},
    {"set", set, -3, kGrows, {key_at(1, kReadsAndUpdates | key_use::kVariable)},
     "key value [NX|XX|IFEQ comparison-value|IFNE other-value|IFDEQ digest|IFDNE other-digest] "
     "[GET] [EX seconds:int|PX milliseconds:int|"
     "EXAT unix-time-seconds:time|PXAT unix-time-milliseconds:time|KEEPTTL]",
     "Stores a string, whatever the key held.", find_set_keys},
    {"setex", setex<TimeForm::kSeconds>, 4, kGrows, {key_at(1, kOverwrites)},
     "key seconds:int value", "Stores a string for some seconds."},
    {"psetex", setex<TimeForm::kMillis>, 4, kGrows, {key_at(1, kOverwrites)},
     "key milliseconds:int value", "Stores a string for some milliseconds."},
    {"setnx", msetnx, 3, kGrows | kFast, {key_at(1, kCreates)},
     "key value", "Stores a string if the key is missing."},
    {"getset", getset, 3, kGrows | kFast, {key_at(1, kReadsAndUpdates)},
     "key value", "Stores a string and returns the one before."},
    {"mset", mset, -3, kGrows, {keys_from(1, kOverwrites, -1, 2)},
     "(key value)...", "Stores several strings at once."},
    {"msetnx", msetnx, -3, kGrows, {keys_from(1, kCreates, -1, 2)},
     "(key value)...", "Stores several strings if all the keys are missing."},
    {"msetex", msetex, -4, kGrows, {{{.use = kOverwrites, .start = 1, .counted = true, .step = 2}}},
     "numkeys:int (key value)... [NX|XX] [EX seconds:int|PX milliseconds:int|"
     "EXAT unix-time-seconds:time|PXAT unix-time-milliseconds:time|KEEPTTL]",
     "Stores several strings with one deadline."},
    {"delifeq", delifeq, 3, kWrite | kFast, {key_at(1, kReadsAndDeletes)},
     "key value", "Deletes a key if it holds the given string."},
    {"delex", delex, -2, kWrite | kFast, {key_at(1, kReadsAndDeletes)},
     "key [IFEQ value|IFNE other-value|IFDEQ digest|IFDNE other-digest]",
     "Deletes a key, depending on the string that it holds."},
    {"digest", digest, 2, kReadOnly | kFast, {key_at(1, kReads)},
     "key", "Returns a hash of a string, for IFDEQ and IFDNE."},
    {"strlen", strlen, 2, kReadOnly | kFast, {key_at(1, kInspects)},
     "key", "Returns a string's length."},
    {"getrange", getrange, 4, kReadOnly, {key_at(1, kReads)},
     "key start:int end:int", "Returns part of a string."},
    {"substr", getrange, 4, kReadOnly, {key_at(1, kReads)},
     "key start:int end:int", "The old name of GETRANGE."},
    {"setrange", setrange, 4, kGrows, {key_at(1, kUpdates)},
     "key offset:int value", "Overwrites part of a string, padding it with zeros."},
    {"append", append, 3, kGrows | kFast, {key_at(1, kInserts)},
     "key value", "Adds to the end of a string."},
});
// clang-format on

}  // namespace

Family string_commands() { return {"string", category::kString, kCommands}; }

}  // namespace baton
