#include <algorithm>

#include "commands/call.h"
#include "commands/keys/arrival.h"

namespace baton {
namespace {

constexpr std::string_view kSameObject = "ERR source and destination objects are the same";

constexpr Event generic(std::string_view name) {
  return {.kind = EventClass::kGeneric, .name = name};
}

template <class Test>
void count_keys(Call& call, Test test) {
  call.reply.integer(std::ranges::count_if(call.args.rest(), test));
}

void del(Call& call) {
  count_keys(call, [&](auto key) { return call.db.erase(key); });
}

void exists(Call& call) {
  count_keys(call, [&](auto key) { return call.db.inspect(key) != nullptr; });
}

void touch(Call& call) {
  call.keyspace.set_touching(true);
  count_keys(call, [&](auto key) { return call.db.find(key) != nullptr; });
}

void type(Call& call) {
  const Entry* entry = call.db.inspect(call.args.next());
  call.reply.status(entry == nullptr ? "none" : type_name(entry->type()));
}

// The value keeps its record of use.
void relocate(Database& from, std::string_view key, Event left, Database& to,
              std::string_view new_name, Event arrived) {
  Entry::Owner entry = from.take(key, new_name, kNoEvent);
  const uint32_t usage = entry->usage();
  arrive(to, std::move(entry), kNoEvent, usage);
  from.notify(key, left);
  to.notify(new_name, arrived);
}

template <bool kOverwrite>
void rename(Call& call) {
  const auto from = call.args.next();
  const auto to = call.args.next();
  if (call.db.find_for_write(from) == nullptr) return call.reply.error(errors::kNoSuchKey);
  const bool moves = from != to && (kOverwrite || call.db.find_for_write(to) == nullptr);
  if (moves) relocate(call.db, from, generic("rename_from"), call.db, to, generic("rename_to"));
  kOverwrite ? call.reply.ok() : call.reply.integer(moves);
}

Database& take_database(Call& call) {
  const auto index = static_cast<size_t>(call.args.integer(INT32_MIN, INT32_MAX));
  if (index >= call.keyspace.database_count()) call.args.fail(errors::kNoSuchDatabase);
  return call.args.failed() ? call.db : call.keyspace.database(index);
}

void move(Call& call) {
  const auto key = call.args.next();
  Database& target = take_database(call);
  if (call.bad_args()) return;
  if (&target == &call.db) return call.reply.error(kSameObject);
  const bool moves =
      call.db.find_for_write(key) != nullptr && target.find_for_write(key) == nullptr;
  if (moves) relocate(call.db, key, generic("move_from"), target, key, generic("move_to"));
  call.reply.integer(moves);
}

void copy(Call& call) {
  const auto from = call.args.next();
  const auto to = call.args.next();
  Database* target = &call.db;
  bool replace = false;
  while (call.args.more()) {
    if (call.args.take("REPLACE")) {
      replace = true;
    } else if (call.args.take("DB", 1)) {
      target = &take_database(call);
    } else {
      call.args.fail(errors::kSyntax);
    }
  }
  if (call.bad_args()) return;
  if (target == &call.db && from == to) return call.reply.error(kSameObject);
  const Entry* source = call.db.find(from);
  const bool copies = source != nullptr && (replace || target->find_for_write(to) == nullptr);
  if (copies) arrive(*target, source->clone(to), generic("copy_to"));
  call.reply.integer(copies);
}

void object_encoding(Call& call) {
  const Entry* entry = call.db.inspect(call.args.next());
  entry == nullptr ? call.reply.null() : call.reply.bulk(entry->encoding());
}

// Values are never shared.
void object_refcount(Call& call) {
  call.db.inspect(call.args.next()) == nullptr ? call.reply.null() : call.reply.integer(1);
}

constexpr std::string_view kSwitchingPolicies =
    "Please note that when switching between policies at runtime LRU and LFU data will take some "
    "time to adjust.";

void object_idletime(Call& call) {
  const Entry* entry = call.db.inspect(call.args.next());
  if (entry == nullptr) return call.reply.null();
  const Usage& usage = call.keyspace.usage();
  if (!usage.by_frequency()) return call.reply.integer(usage.idle_seconds(entry->usage()));
  call.reply.error("ERR An LFU maxmemory policy is selected, idle time not tracked. {}",
                   kSwitchingPolicies);
}

void object_freq(Call& call) {
  const Entry* entry = call.db.inspect(call.args.next());
  if (entry == nullptr) return call.reply.null();
  const Usage& usage = call.keyspace.usage();
  if (usage.by_frequency()) return call.reply.integer(usage.frequency(entry->usage()));
  call.reply.error("ERR An LFU maxmemory policy is not selected, access frequency not tracked. {}",
                   kSwitchingPolicies);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"del", del, -2, kWrite, {keys_from(1, kRemoves)},
     "key...", "Deletes keys."},
    {"unlink", del, -2, kWrite | kFast, {keys_from(1, kRemoves)},
     "key...", "The same as DEL: both free large values in the background."},
    {"exists", exists, -2, kReadOnly | kFast, {keys_from(1, kInspects)},
     "key...", "Counts how many of the keys exist."},
    {"touch", touch, -2, kReadOnly | kFast, {keys_from(1, kInspects)},
     "key...", "Marks keys as just used."},
    {"type", type, 2, kReadOnly | kFast, {key_at(1, kInspects)},
     "key", "Returns the type of a key's value."},
    {"rename", rename<true>, 3, kWrite, {key_at(1, kReadsAndDeletes), key_at(2, kOverwrites)},
     "key newkey:key", "Renames a key, replacing any other of that name."},
    {"renamenx", rename<false>, 3, kWrite | kFast, {key_at(1, kReadsAndDeletes), key_at(2, kCreates)},
     "key newkey:key", "Renames a key if the new name is free."},
    {"move", move, 3, kWrite | kFast, {key_at(1, kReadsAndUpdates)},
     "key db:int", "Moves a key to another database."},
    {"copy", copy, -3, kGrows, {key_at(1, kReads), key_at(2, kOverwrites)},
     "source:key destination:key [DB destination-db:int] [REPLACE]", "Copies a key."},
    {"object|encoding", object_encoding, 3, kReadOnly, {key_at(2, kInspects)},
     "key", "Names the layout that a value has in memory."},
    {"object|refcount", object_refcount, 3, kReadOnly, {key_at(2, kInspects)},
     "key", "Counts the keys that share a value, which is always one."},
    {"object|idletime", object_idletime, 3, kReadOnly, {key_at(2, kInspects)},
     "key", "Returns the seconds since a key was last used."},
    {"object|freq", object_freq, 3, kReadOnly, {key_at(2, kInspects)},
     "key", "Returns a key's logarithmic use counter."},
});
// clang-format on

}  // namespace

Family key_commands() { return {"generic", category::kKeyspace, kCommands}; }

}  // namespace baton
