#include <cmath>

#include "commands/call.h"

namespace baton {
namespace {

void add(Call& call, std::string_view key, int64_t amount) {
  if (call.bad_args()) return;
  const Found<String> old(call.db.find_for_write(key));
  if (call.bad_type(old)) return;
  const auto before = old ? parse_int(old.view()) : 0;
  if (!before) return call.reply.error(errors::kNotInteger);
  const auto after = checked_add(*before, amount);
  if (!after) return call.reply.error(errors::kOverflow);
  call.db.set(key, NumberText(*after), old.deadline(), {EventClass::kString, "incrby"});
  call.reply.integer(*after);
}

void incr(Call& call) { add(call, call.args.next(), 1); }
void decr(Call& call) { add(call, call.args.next(), -1); }

void incrby(Call& call) {
  const auto key = call.args.next();
  add(call, key, call.args.integer());
}

void decrby(Call& call) {
  const auto key = call.args.next();
  const int64_t amount = call.args.integer();
  if (amount == INT64_MIN) return call.reply.error("ERR decrement would overflow");
  add(call, key, -amount);
}

void incrbyfloat(Call& call) {
  const auto key = call.args.next();
  const Found<String> old(call.db.find_for_write(key));
  if (call.bad_type(old)) return;
  const auto before = old ? parse_long_double(old.view()) : 0;
  const auto amount = parse_long_double(call.args.next());
  if (!before || !amount) return call.reply.error(errors::kNotFloat);
  const long double after = *before + *amount;
  if (!std::isfinite(after)) return call.reply.error(errors::kNotFinite);
  const std::string text = format_long_double(after);
  call.db.set(key, text, old.deadline(), {EventClass::kString, "incrbyfloat"});
  call.log.replace_with("SET", key, text, "KEEPTTL");
  call.reply.bulk(text);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"incr", incr, 2, kGrows | kFast, {key_at(1, kReadsAndUpdates)},
     "key", "Adds one to an integer."},
    {"decr", decr, 2, kGrows | kFast, {key_at(1, kReadsAndUpdates)},
     "key", "Subtracts one from an integer."},
    {"incrby", incrby, 3, kGrows | kFast, {key_at(1, kReadsAndUpdates)},
     "key increment:int", "Adds to an integer."},
    {"decrby", decrby, 3, kGrows | kFast, {key_at(1, kReadsAndUpdates)},
     "key decrement:int", "Subtracts from an integer."},
    {"incrbyfloat", incrbyfloat, 3, kGrows | kFast, {key_at(1, kReadsAndUpdates)},
     "key increment:float", "Adds to a floating-point number."},
});
// clang-format on

}  // namespace

Family counter_commands() { return {"string", category::kString, kCommands}; }

}  // namespace baton
