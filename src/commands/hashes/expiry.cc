// The commands that name their fields with FIELDS.

#include <algorithm>

#include "commands/hashes/field_deadline.h"

namespace baton::hashes {
namespace {

// What is replied for each field.
constexpr int kNoSuchField = -2;
constexpr int kNoDeadline = -1;
constexpr int kConditionNotMet = 0;
constexpr int kChanged = 1;
constexpr int kRemoved = 2;

template <TimeForm kForm>
void hexpire(Call& call) {
  Args& args = call.args;
  const auto key = args.next();
  const UnixMs deadline = resolve_field_deadline(call, {.form = kForm, .amount = args.next()});
  DeadlineConditions conditions;
  const Request names = read_fields(args, 1, [&] { return conditions.take(args); });
  conditions.check(args);
  if (call.bad_args()) return;
  auto hash = call.db.edit<Hash>(key);
  if (call.bad_type(hash)) return;

  FieldChange change(call, hash, deadline);
  call.reply.array(names.size());
  for (const auto name : names) {
    const auto field = find_field(call, hash, name);
    if (field && conditions.allow(field->deadline, deadline)) {
      change.apply(name);
      call.reply.integer(change.removes() ? kRemoved : kChanged);
    } else {
      call.reply.integer(field ? kConditionNotMet : kNoSuchField);
    }
  }
}

// Answers for each field, through `answer` if it has a deadline.
template <class Lookup>
void reply_for_deadlines(Call& call, const Lookup& hash, Request names,
                         FunctionRef<int64_t(std::string_view name, UnixMs deadline)> answer) {
  call.reply.array(names.size());
  for (const auto name : names) {
    const auto field = find_field(call, hash, name);
    if (field && field->deadline != kNever) {
      call.reply.integer(answer(name, field->deadline));
    } else {
      call.reply.integer(field ? kNoDeadline : kNoSuchField);
    }
  }
}

// Unlike a key's time, a field's is rounded up.
template <TimeForm kMillisForm, int64_t kUnit>
void httl(Call& call) {
  const auto key = call.args.next();
  const Request names = read_fields(call.args);
  if (call.bad_args()) return;
  const auto hash = call.db.find<Hash>(key);
  if (call.bad_type(hash)) return;
  reply_for_deadlines(call, hash, names, [&](std::string_view /*name*/, UnixMs deadline) {
    const int64_t millis = from_deadline(deadline, kMillisForm, call.keyspace.now());
    return (millis / kUnit) + (millis % kUnit != 0 ? 1 : 0);
  });
}

void hpersist(Call& call) {
  const auto key = call.args.next();
  const Request names = read_fields(call.args);
  if (call.bad_args()) return;
  auto hash = call.db.edit<Hash>(key);
  if (call.bad_type(hash)) return;
  FieldChange change(call, hash, kNever);
  reply_for_deadlines(call, hash, names, [&](std::string_view name, UnixMs /*deadline*/) {
    change.apply(name);
    return kChanged;
  });
}

// Replies with each field's value, which `then` may go on to change.
void reply_with_values(Call& call, const Edit<Hash>& hash, Request names,
                       FunctionRef<void(std::string_view name, UnixMs deadline)> then) {
  call.reply.array(names.size());
  for (const auto name : names) {
    const auto field = find_field(call, hash, name);
    reply_with_value(call.reply, field);
    if (field) then(name, field->deadline);
  }
}

void hgetdel(Call& call) {
  const auto key = call.args.next();
  const Request names = read_fields(call.args);
  if (call.bad_args()) return;
  auto hash = call.db.edit<Hash>(key);
  if (call.bad_type(hash)) return;
  FieldChange removal(call, hash);
  reply_with_values(call, hash, names,
                    [&](std::string_view name, UnixMs /*deadline*/) { removal.apply(name); });
}

// A deadline in one of the four forms, or a word that stands in its place.
struct DeadlineOrWord {
  bool take(Args& args) {
    DeadlineOption next;
    const bool is_word = args.take(word);
    if (!is_word && !next.take(args)) return false;
    if (given()) {
      args.fail(
          fmt::format("ERR Only one of EX, PX, EXAT, PXAT or {} arguments can be specified", word));
    }
    has_word = is_word;
    expiry = next;
    return true;
  }
  bool given() const { return has_word || expiry.form; }

  std::string_view word;
  bool has_word = false;
  DeadlineOption expiry;
};

void hgetex(Call& call) {
  const auto key = call.args.next();
  DeadlineOrWord option{.word = "PERSIST"};
  const Request names = read_fields(call.args, 1, [&] { return option.take(call.args); });
  const UnixMs deadline = resolve_field_deadline(call, option.expiry);
  if (call.bad_args()) return;
  auto hash = call.db.edit<Hash>(key);
  if (call.bad_type(hash)) return;
  FieldChange change(call, hash, deadline);
  reply_with_values(call, hash, names, [&](std::string_view name, UnixMs current) {
    if (option.expiry.form || (option.has_word && current != kNever)) change.apply(name);
  });
}

// One of two words that ask for something to be absent or to be present.
struct Presence {
  bool take(Args& args) {
    const bool absent = args.take(absent_word);
    if (!absent && !args.take(present_word)) return false;
    if (wanted) {
      args.fail(fmt::format("ERR Only one of {} or {} arguments can be specified", present_word,
                            absent_word));
    }
    wanted = !absent;
    return true;
  }
  bool allows(bool present) const { return wanted.value_or(present) == present; }

  std::string_view absent_word;
  std::string_view present_word;
  std::optional<bool> wanted;
};

void put_keeping_deadlines(Call& call, Edit<Hash>& hash, Request pairs) {
  for (size_t i = 0; i < pairs.size(); i += 2) {
    const auto old = find_field(call, hash, pairs[i]);
    const UnixMs deadline = old ? old->deadline : kNever;
    hash.mutate().put({pairs[i], pairs[i + 1], deadline}, call.settings());
    if (deadline != kNever) log_deadline(call, call.args[1], deadline, pairs.subspan(i, 1));
  }
  hash.notify(hash_event("hset"));
}

void put_with_deadline(Call& call, Edit<Hash>& hash, Request pairs, Request names,
                       UnixMs deadline) {
  for (size_t i = 0; i < pairs.size(); i += 2) {
    hash.mutate().put({pairs[i], pairs[i + 1], deadline}, call.settings());
  }
  hash.notify(hash_event("hset"));
  if (deadline == kNever) return;
  hash.notify(hash_event("hexpire"));
  log_deadline(call, call.args[1], deadline, names);
}

void hsetex(Call& call) {
  Args& args = call.args;
  const auto key = args.next();
  Presence of_key{.absent_word = "NX", .present_word = "XX"};
  Presence of_fields{.absent_word = "FNX", .present_word = "FXX"};
  DeadlineOrWord option{.word = "KEEPTTL"};
  const Request pairs = read_fields(
      args, 2, [&] { return option.take(args) || of_fields.take(args) || of_key.take(args); });
  const UnixMs deadline = resolve_field_deadline(call, option.expiry);
  if (call.bad_args()) return;
  auto hash = call.db.edit<Hash>(key);
  if (call.bad_type(hash)) return;

  std::vector<std::string_view> names;
  names.reserve(pairs.size() / 2);
  for (size_t i = 0; i < pairs.size(); i += 2) names.push_back(pairs[i]);
  const auto exists = [&](auto name) { return find_field(call, hash, name).has_value(); };
  const auto is_as_wanted = [&](auto name) { return exists(name) == of_fields.wanted; };
  const bool allowed = of_key.allows(static_cast<bool>(hash)) &&
                       (!of_fields.wanted || std::ranges::all_of(names, is_as_wanted));
  call.reply.integer(allowed);
  if (!allowed) return;

  if (call.keyspace.is_past(deadline)) {
    FieldChange removal(call, hash);
    for (const auto name : names) {
      if (exists(name)) removal.apply(name);
    }
    return;
  }
  call.log.replace_with_joined({"HSET", key}, pairs);
  if (option.has_word) return put_keeping_deadlines(call, hash, pairs);
  put_with_deadline(call, hash, pairs, names, deadline);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"hexpire", hexpire<TimeForm::kSeconds>, -6, kWrite, {key_at(1, kUpdates)},
     "key seconds:int [NX|XX|GT|LT] FIELDS numfields:int field...",
     "Makes fields expire in some seconds."},
    {"hpexpire", hexpire<TimeForm::kMillis>, -6, kWrite, {key_at(1, kUpdates)},
     "key milliseconds:int [NX|XX|GT|LT] FIELDS numfields:int field...",
     "Makes fields expire in some milliseconds."},
    {"hexpireat", hexpire<TimeForm::kUnixSeconds>, -6, kWrite, {key_at(1, kUpdates)},
     "key unix-time-seconds:time [NX|XX|GT|LT] FIELDS numfields:int field...",
     "Sets the deadline of fields in Unix seconds."},
    {"hpexpireat", hexpire<TimeForm::kUnixMillis>, -6, kWrite, {key_at(1, kUpdates)},
     "key unix-time-milliseconds:time [NX|XX|GT|LT] FIELDS numfields:int field...",
     "Sets the deadline of fields in Unix milliseconds."},
    {"httl", httl<TimeForm::kMillis, 1000>, -5, kReadOnly, {key_at(1, kReads)},
     "key FIELDS numfields:int field...", "Returns the seconds that fields have left."},
    {"hpttl", httl<TimeForm::kMillis, 1>, -5, kReadOnly, {key_at(1, kReads)},
     "key FIELDS numfields:int field...", "Returns the milliseconds that fields have left."},
    {"hexpiretime", httl<TimeForm::kUnixMillis, 1000>, -5, kReadOnly, {key_at(1, kReads)},
     "key FIELDS numfields:int field...", "Returns the deadlines of fields in Unix seconds."},
    {"hpexpiretime", httl<TimeForm::kUnixMillis, 1>, -5, kReadOnly, {key_at(1, kReads)},
     "key FIELDS numfields:int field...", "Returns the deadlines of fields in Unix milliseconds."},
    {"hpersist", hpersist, -5, kWrite, {key_at(1, kUpdates)},
     "key FIELDS numfields:int field...", "Removes the deadlines of fields."},
    {"hgetdel", hgetdel, -5, kWrite, {key_at(1, kReadsAndDeletes)},
     "key FIELDS numfields:int field...", "Returns fields and removes them."},
    {"hgetex", hgetex, -5, kWrite, {key_at(1, kReadsAndUpdates)},
     "key [EX seconds:int|PX milliseconds:int|EXAT unix-time-seconds:time|"
     "PXAT unix-time-milliseconds:time|PERSIST] FIELDS numfields:int field...",
     "Returns fields and changes their deadlines."},
    {"hsetex", hsetex, -6, kGrows, {key_at(1, kUpdates)},
     "key [NX|XX] [FNX|FXX] [EX seconds:int|PX milliseconds:int|EXAT unix-time-seconds:time|"
     "PXAT unix-time-milliseconds:time|KEEPTTL] FIELDS numfields:int (field value)...",
     "Stores fields with one deadline."},
});
// clang-format on

}  // namespace
}  // namespace baton::hashes

namespace baton {

Family hash_expiry_commands() { return {"hash", category::kHash | kFast, hashes::kCommands}; }

}  // namespace baton
