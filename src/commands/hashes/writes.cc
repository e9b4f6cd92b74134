#include <cmath>

#include "commands/hashes/field_deadline.h"

namespace baton::hashes {
namespace {

// Returns how many fields are new, or nothing if it has replied with an error.
std::optional<size_t> set_pairs(Call& call) {
  if (call.args.size() % 2 != 0) {
    call.wrong_arity();
    return std::nullopt;
  }
  auto hash = call.db.edit<Hash>(call.args.next());
  if (call.bad_type(hash)) return std::nullopt;
  Hash& fields = hash.mutate();
  const Request pairs = call.args.rest();
  size_t added = 0;
  for (size_t i = 0; i < pairs.size(); i += 2) {
    const auto replaced = fields.put({.name = pairs[i], .value = pairs[i + 1]}, call.settings());
    if (!replaced || *replaced < call.keyspace.expiry_time()) ++added;
  }
  hash.notify(hash_event("hset"));
  return added;
}

void hset(Call& call) {
  if (const auto added = set_pairs(call)) call.reply.integer(*added);
}

void hmset(Call& call) {
  if (set_pairs(call)) call.reply.ok();
}

void hsetnx(Call& call) {
  auto hash = call.db.edit<Hash>(call.args[1]);
  if (call.bad_type(hash)) return;
  if (find_field(call, hash, call.args[2])) return call.reply.integer(0);
  hash.mutate().put({.name = call.args[2], .value = call.args[3]}, call.settings());
  hash.notify(hash_event("hset"));
  call.reply.integer(1);
}

void hdel(Call& call) {
  auto hash = call.db.edit<Hash>(call.args.next());
  if (call.bad_type(hash)) return;
  size_t removed = 0;
  for (const auto name : call.args.rest()) {
    if (find_field(call, hash, name) && hash.mutate().erase(name)) ++removed;
  }
  hash.conclude(removed > 0, hash_event("hdel"));
  call.reply.integer(removed);
}

void hincrby(Call& call) {
  const auto key = call.args.next();
  const auto name = call.args.next();
  const int64_t amount = call.args.integer();
  if (call.bad_args()) return;
  auto hash = call.db.edit<Hash>(key);
  if (call.bad_type(hash)) return;
  const auto old = find_field(call, hash, name);
  const auto before = old ? parse_int(old->text) : 0;
  if (!before) return call.reply.error("ERR hash value is not an integer");
  const auto after = checked_add(*before, amount);
  if (!after) return call.reply.error(errors::kOverflow);
  hash.mutate().put({name, NumberText(*after), old ? old->deadline : kNever}, call.settings());
  hash.notify(hash_event("hincrby"));
  call.reply.integer(*after);
}

void hincrbyfloat(Call& call) {
  const auto key = call.args.next();
  const auto name = call.args.next();
  const auto amount = parse_long_double(call.args.next());
  if (!amount) return call.reply.error(errors::kNotFloat);
  if (!std::isfinite(*amount)) return call.reply.error("ERR value is NaN or Infinity");
  auto hash = call.db.edit<Hash>(key);
  if (call.bad_type(hash)) return;
  const auto old = find_field(call, hash, name);
  const auto before = old ? parse_long_double(old->text) : 0;
  if (!before) return call.reply.error("ERR hash value is not a float");
  const long double after = *before + *amount;
  if (!std::isfinite(after)) return call.reply.error(errors::kNotFinite);

  const std::string text = format_long_double(after);
  const UnixMs deadline = old ? old->deadline : kNever;
  hash.mutate().put({name, text, deadline}, call.settings());
  hash.notify(hash_event("hincrbyfloat"));
  call.log.replace_with("HSET", key, name, text);
  if (deadline != kNever) log_deadline(call, key, deadline, {&name, 1});
  call.reply.bulk(text);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"hset", hset, -4, kGrows, {key_at(1, kUpdates)},
     "key (field value)...", "Stores fields in a hash, and counts the new ones."},
    {"hmset", hmset, -4, kGrows, {key_at(1, kUpdates)},
     "key (field value)...", "The old form of HSET, which replies OK."},
    {"hsetnx", hsetnx, 4, kGrows, {key_at(1, kInserts)},
     "key field value", "Stores a field if it is missing."},
    {"hdel", hdel, -3, kWrite, {key_at(1, kDeletes)},
     "key field...", "Removes fields from a hash."},
    {"hincrby", hincrby, 4, kGrows, {key_at(1, kReadsAndUpdates)},
     "key field increment:int", "Adds to the integer in a field."},
    {"hincrbyfloat", hincrbyfloat, 4, kGrows, {key_at(1, kReadsAndUpdates)},
     "key field increment:float", "Adds to the floating-point number in a field."},
});
// clang-format on

}  // namespace
}  // namespace baton::hashes

namespace baton {

Family hash_write_commands() { return {"hash", category::kHash | kFast, hashes::kCommands}; }

}  // namespace baton
