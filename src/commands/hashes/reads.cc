#include <algorithm>
#include <cstdlib>

#include "commands/draws.h"
#include "commands/hashes/common.h"
#include "commands/scan.h"

namespace baton::hashes {
namespace {

size_t count_fields(const Call& call, const Found<Hash>& hash) {
  return hash ? hash->count(call.keyspace.expiry_time()) : 0;
}

void hget(Call& call) {
  const auto hash = call.db.find<Hash>(call.args[1]);
  if (!call.bad_type(hash)) reply_with_value(call.reply, find_field(call, hash, call.args[2]));
}

void hmget(Call& call) {
  const auto hash = call.db.find<Hash>(call.args.next());
  if (call.bad_type(hash)) return;
  call.reply.array(call.args.remaining());
  for (const auto name : call.args.rest()) {
    reply_with_value(call.reply, find_field(call, hash, name));
  }
}

void hexists(Call& call) {
  const auto hash = call.db.find<Hash>(call.args[1]);
  if (!call.bad_type(hash)) call.reply.integer(find_field(call, hash, call.args[2]).has_value());
}

void hstrlen(Call& call) {
  const auto hash = call.db.find<Hash>(call.args[1]);
  if (call.bad_type(hash)) return;
  const auto value = find_field(call, hash, call.args[2]);
  call.reply.integer(value ? value->text.view().size() : 0);
}

void hlen(Call& call) {
  const auto hash = call.db.find<Hash>(call.args[1]);
  if (!call.bad_type(hash)) call.reply.integer(count_fields(call, hash));
}

enum class Shown : uint8_t { kNames, kValues, kBoth };

template <Shown kShown>
void list_fields(Call& call) {
  const auto hash = call.db.find<Hash>(call.args[1]);
  if (call.bad_type(hash)) return;
  const size_t count = count_fields(call, hash);
  kShown == Shown::kBoth ? call.reply.map(count) : call.reply.array(count);
  const auto show = [&](const Field& field) {
    if (kShown != Shown::kValues) call.reply.bulk(field.name);
    if (kShown != Shown::kNames) call.reply.bulk(field.value);
  };
  if (hash) hash->for_each(show, call.keyspace.expiry_time());
}

void hrandfield(Call& call) {
  Reply& reply = call.reply;
  const auto key = call.args.next();
  const DrawRequest wanted(call.args, "WITHVALUES");
  if (call.bad_args()) return;
  const auto hash = call.db.find<Hash>(key);
  if (call.bad_type(hash)) return;
  if (!hash) return wanted.has_count ? reply.array(0) : reply.null();

  const UnixMs now = call.keyspace.expiry_time();
  const size_t width = wanted.has_option && !reply.resp3() ? 2 : 1;
  const auto show = [&](const Field& field) {
    if (wanted.has_option && reply.resp3()) reply.array(2);
    reply.bulk(field.name);
    if (wanted.has_option) reply.bulk(field.value);
  };
  if (wanted.count < 0) {
    const Hash::Lottery lottery(*hash, now);
    return reply_with_draws(
        call, static_cast<size_t>(-wanted.count), [&] { show(lottery.draw()); }, width);
  }
  const size_t size = std::min(static_cast<size_t>(wanted.count), hash->count(now));
  if (wanted.has_count) reply.array(width * size);
  hash->sample(size, now, show);
}

void hscan(Call& call) {
  const auto key = call.args.next();
  Scan scan(call);
  if (call.bad_args()) return;
  const auto hash = call.db.find<Hash>(key);
  if (call.bad_type(hash)) return;
  if (!hash) return scan.finish_empty();
  bool with_values = true;
  while (call.args.more()) {
    if (call.args.take("NOVALUES")) {
      with_values = false;
    } else {
      scan.take_option();
    }
  }
  if (call.bad_args()) return;
  scan.run([&](uint64_t cursor) {
    return hash->scan(cursor, [&](const Field& field) {
      if (!scan.offer(field.name) || field.deadline < call.keyspace.expiry_time()) return;
      scan.emit(field.name);
      if (with_values) scan.emit(field.value);
    });
  });
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"hget", hget, 3, kFast, {key_at(1, kReads)},
     "key field", "Returns a field's value."},
    {"hmget", hmget, -3, kFast, {key_at(1, kReads)},
     "key field...", "Returns the values of several fields."},
    {"hexists", hexists, 3, kFast, {key_at(1, kInspects)},
     "key field", "Says whether a hash has a field."},
    {"hstrlen", hstrlen, 3, kFast, {key_at(1, kInspects)},
     "key field", "Returns the length of a field's value."},
    {"hlen", hlen, 2, kFast, {key_at(1, kInspects)},
     "key", "Counts the fields of a hash."},
    {"hkeys", list_fields<Shown::kNames>, 2, 0, {key_at(1, kReads)},
     "key", "Lists the names in a hash."},
    {"hvals", list_fields<Shown::kValues>, 2, 0, {key_at(1, kReads)},
     "key", "Lists the values in a hash."},
    {"hgetall", list_fields<Shown::kBoth>, 2, 0, {key_at(1, kReads)},
     "key", "Returns a whole hash."},
    {"hrandfield", hrandfield, -2, 0, {key_at(1, kReads)},
     "key [count:int [WITHVALUES]]", "Picks fields at random. A negative count allows repeats."},
    {"hscan", hscan, -3, 0, {key_at(1, kReads)},
     "key cursor:int [MATCH pattern:pattern] [COUNT count:int] [NOVALUES]",
     "Walks a hash a few fields at a time."},
});
// clang-format on

}  // namespace
}  // namespace baton::hashes

namespace baton {

Family hash_read_commands() { return {"hash", category::kHash | kReadOnly, hashes::kCommands}; }

}  // namespace baton
