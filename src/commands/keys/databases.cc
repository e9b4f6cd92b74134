#include "base/glob.h"
#include "commands/call.h"
#include "commands/scan.h"

namespace baton {
namespace {

void dbsize(Call& call) { call.reply.integer(call.db.size()); }

void randomkey(Call& call) {
  const Entry* entry = call.db.random_entry();
  entry == nullptr ? call.reply.null() : call.reply.bulk(entry->key());
}

void keys(Call& call) {
  const auto pattern = call.args.next();
  const auto start = call.reply.mark();
  size_t count = 0;
  call.db.contents().keys().for_each([&](const Entry& entry) {
    if (!glob_match(pattern, entry.key()) || call.db.is_expired(entry)) return;
    call.reply.bulk(entry.key());
    ++count;
  });
  call.reply.array_at(start, count);
}

void scan(Call& call) {
  Scan scan(call);
  std::optional<std::string_view> type;
  while (call.args.more()) {
    if (call.args.take("TYPE", 1)) {
      type = call.args.next();
    } else {
      scan.take_option();
    }
  }
  if (call.bad_args()) return;
  std::vector<Entry*> expired;
  scan.run([&](uint64_t cursor) {
    return call.db.contents().keys().scan(cursor, [&](Entry& entry) {
      if (!scan.offer(entry.key())) return;
      if (call.db.is_expired(entry)) return expired.push_back(&entry);
      if (!type || same_word(*type, type_name(entry.type()))) scan.emit(entry.key());
    });
  });
  // Operators run SCAN to have expired keys removed.
  for (Entry* entry : expired) call.db.expire(entry, 0);
}

void flush(Call& call, size_t first, size_t end) {
  const bool now = call.args.take("SYNC");
  if (!now) call.args.take("ASYNC");
  call.args.expect_end();
  if (call.bad_args()) return;
  for (size_t db = first; db < end; ++db) {
    call.keyspace.flush(db, now ? Keyspace::Freeing::kNow : Keyspace::Freeing::kLater);
  }
  // Even if nothing was here: a writable replica may hold keys of its own.
  call.log.replace_with(call.args.all());
  call.reply.ok();
}

void flushdb(Call& call) { flush(call, call.db.index(), call.db.index() + 1); }
void flushall(Call& call) { flush(call, 0, call.keyspace.database_count()); }

void swapdb(Call& call) {
  const auto take_index = [&](std::string_view error) {
    return static_cast<size_t>(call.args.integer(INT32_MIN, INT32_MAX, error));
  };
  const size_t a = take_index("ERR invalid first DB index");
  const size_t b = take_index("ERR invalid second DB index");
  if (std::max(a, b) >= call.keyspace.database_count()) call.args.fail(errors::kNoSuchDatabase);
  if (call.bad_args()) return;
  call.keyspace.swap(a, b);
  call.reply.ok();
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"dbsize", dbsize, 1, kReadOnly | kFast, {},
     "", "Counts the keys in the database."},
    {"randomkey", randomkey, 1, kReadOnly, {},
     "", "Returns a key chosen at random."},
    {"keys", keys, 2, kReadOnly | kDangerous, {},
     "pattern:pattern", "Returns all keys that match a pattern."},
    {"scan", scan, -2, kReadOnly, {},
     "cursor:int [MATCH pattern:pattern] [COUNT count:int] [TYPE type]",
     "Walks the keys, a few at a time."},
    {"flushdb", flushdb, -1, kWrite | kDangerous, {},
     "[ASYNC|SYNC]", "Deletes every key in the database."},
    {"flushall", flushall, -1, kWrite | kDangerous, {},
     "[ASYNC|SYNC]", "Deletes every key in every database."},
    {"swapdb", swapdb, 3, kWrite | kFast | kDangerous, {},
     "index1:int index2:int", "Exchanges the contents of two databases."},
});
// clang-format on

}  // namespace

Family database_commands() { return {"generic", category::kKeyspace, kCommands}; }

}  // namespace baton
