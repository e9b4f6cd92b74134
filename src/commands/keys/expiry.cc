#include "commands/call.h"
#include "commands/deadline.h"

namespace baton {
namespace {

template <TimeForm kForm>
void expire(Call& call) {
  DeadlineConditions conditions;
  Args options(call.args.all(), 3);
  while (options.more()) {
    if (!conditions.take(options)) {
      options.fail(fmt::format("ERR Unsupported option {}", options.peek()));
    }
  }
  conditions.check(options);
  if (options.failed()) return call.reply.error(options.error());
  const auto key = call.args.next();
  const auto parsed = to_deadline(call.args.integer(), kForm, call.keyspace.now());
  if (!parsed) refuse_deadline(call);
  if (call.bad_args()) return;

  const UnixMs deadline = parsed.value_or(kNever);
  const Entry* entry = call.db.find_for_write(key);
  if (entry == nullptr || !conditions.allow(entry->deadline(), deadline)) {
    return call.reply.integer(0);
  }
  if (call.keyspace.is_past(deadline)) {
    call.db.erase(key);
    call.log.replace_with("DEL", key);
  } else {
    call.db.set_deadline(key, deadline, kExpireEvent);
    call.log.replace_with("PEXPIREAT", key, deadline);
  }
  call.reply.integer(1);
}

template <TimeForm kForm>
void ttl(Call& call) {
  const Entry* entry = call.db.inspect(call.args.next());
  if (entry == nullptr) return call.reply.integer(-2);
  if (entry->deadline() == kNever) return call.reply.integer(-1);
  call.reply.integer(from_deadline(entry->deadline(), kForm, call.keyspace.now()));
}

void persist(Call& call) {
  const auto key = call.args.next();
  const Entry* entry = call.db.find_for_write(key);
  const bool had_deadline = entry != nullptr && entry->deadline() != kNever;
  if (had_deadline) call.db.set_deadline(key, kNever, kPersistEvent);
  call.reply.integer(had_deadline);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"expire", expire<TimeForm::kSeconds>, -3, kWrite, {key_at(1, kUpdates)},
     "key seconds:int [NX|XX|GT|LT]", "Makes a key expire in some seconds."},
    {"pexpire", expire<TimeForm::kMillis>, -3, kWrite, {key_at(1, kUpdates)},
     "key milliseconds:int [NX|XX|GT|LT]", "Makes a key expire in some milliseconds."},
    {"expireat", expire<TimeForm::kUnixSeconds>, -3, kWrite, {key_at(1, kUpdates)},
     "key unix-time-seconds:time [NX|XX|GT|LT]", "Sets a key's deadline in Unix seconds."},
    {"pexpireat", expire<TimeForm::kUnixMillis>, -3, kWrite, {key_at(1, kUpdates)},
     "key unix-time-milliseconds:time [NX|XX|GT|LT]", "Sets a key's deadline in Unix milliseconds."},
    {"ttl", ttl<TimeForm::kSeconds>, 2, kReadOnly, {key_at(1, kReads)},
     "key", "Returns the seconds that a key has left."},
    {"pttl", ttl<TimeForm::kMillis>, 2, kReadOnly, {key_at(1, kReads)},
     "key", "Returns the milliseconds that a key has left."},
    {"expiretime", ttl<TimeForm::kUnixSeconds>, 2, kReadOnly, {key_at(1, kReads)},
     "key", "Returns a key's deadline in Unix seconds."},
    {"pexpiretime", ttl<TimeForm::kUnixMillis>, 2, kReadOnly, {key_at(1, kReads)},
     "key", "Returns a key's deadline in Unix milliseconds."},
    {"persist", persist, 2, kWrite, {key_at(1, kUpdates)},
     "key", "Removes a key's deadline."},
});
// clang-format on

}  // namespace

Family expiry_commands() { return {"generic", category::kKeyspace | kFast, kCommands}; }

}  // namespace baton
