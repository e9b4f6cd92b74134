#include "server/admin/debug_commands.h"

#include <algorithm>
#include <chrono>
#include <thread>

#include "store/digest.h"

namespace baton {
namespace {

void digest(Call& call) { call.reply.status(to_hex(digest_of(call.keyspace.dataset()))); }

void digest_value(Call& call) {
  call.reply.array(call.args.remaining());
  for (const auto key : call.args.rest()) {
    call.reply.status(to_hex(digest_of(call.db.contents().keys().find(key))));
  }
}

void object(Call& call) {
  const Entry* entry = call.db.contents().keys().find(call.args.next());
  if (entry == nullptr) return call.reply.error(errors::kNoSuchKey);
  call.reply.status(fmt::format("Value at:{} refcount:1 encoding:{}",
                                static_cast<const void*>(entry), entry->encoding()));
}

// As in Redis, these keys reach no replica.
void populate(Call& call) {
  const size_t count = call.args.count();
  const auto prefix = call.args.more() ? call.args.next() : "key";
  const size_t size = call.args.more() ? call.args.count() : 0;
  call.args.expect_end();
  if (call.bad_args() || call.too_long(size)) return;
  for (size_t i = 0; i < count; ++i) {
    const std::string key = fmt::format("{}:{}", prefix, i);
    if (call.db.contents().keys().find({key}) != nullptr) continue;
    std::string value = fmt::format("value:{}", i);
    if (size != 0) value.resize(size);
    call.db.set(key, value, kNever, {EventClass::kString, "set"});
  }
  call.reply.ok();
}

void sleep(Call& call) {
  const double seconds = call.args.real();
  if (call.bad_args()) return;
  std::this_thread::sleep_for(std::chrono::duration<double>(std::clamp(seconds, 0.0, 1e6)));
  call.reply.ok();
}

}  // namespace

void DebugCommands::reload(Client& /*client*/, Call& call) {
  const bool save_first = !call.args.take("NOSAVE");
  call.args.expect_end();
  if (call.bad_args()) return;
  // In a transaction, the file's offset must count the commands that came before this one.
  log_.commit();
  Result<> result = save_first ? saver_.save_now() : Result<>();
  if (result) result = storage_.reload();
  call.reply.outcome(result);
}

void DebugCommands::loadaof(Client& /*client*/, Call& call) {
  log_.commit();
  log_.set_muted(true);
  call.keyspace.set_expiry_mode(ExpiryMode::kIgnore);
  const Result<> result = storage_.reload_log();
  log_.set_muted(false);
  call.reply.outcome(result);
}

void DebugCommands::set_active_expire(Client& /*client*/, Call& call) {
  const int64_t enabled = call.args.integer();
  if (call.bad_args()) return;
  expiry_.set_enabled(enabled != 0);
  call.reply.ok();
}

void DebugCommands::change_repl_id(Client& /*client*/, Call& call) {
  if (node_.handoff().running()) return call.reply.error("ERR not allowed while failing over.");
  if (node_.in_group()) return call.reply.error("ERR not allowed in a group.");
  node_.forget_history();
  call.reply.ok();
}

Family DebugCommands::commands() {
  using D = DebugCommands;
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"debug|digest", digest, 2, 0, {},
       "", "Returns a checksum of all data, the same as Redis's."},
      {"debug|digest-value", digest_value, -2, 0, {},
       "[name...]", "Returns checksums of values."},
      {"debug|object", object, 3, 0, {},
       "name", "Describes how a value is stored."},
      {"debug|populate", populate, -3, 0, {},
       "count:int [prefix [size:int]]", "Makes string keys, which are not replicated."},
      {"debug|reload", method<&D::reload>, -2, 0, {},
       "[NOSAVE]", "Saves the snapshot file and loads it again."},
      {"debug|loadaof", method<&D::loadaof>, 2, 0, {},
       "", "Syncs the append-only file, and replaces all data with what it holds."},
      {"debug|sleep", sleep, 3, 0, {},
       "seconds:float", "Stops the server for a while."},
      {"debug|set-active-expire", method<&D::set_active_expire>, 3, 0, {},
       "enabled:int", "Turns the removal of expired keys in the background on or off."},
      {"debug|change-repl-id", method<&D::change_repl_id>, 2, 0, {},
       "", "Takes a new replication id, so that every replica needs a full sync."},
  });
  // clang-format on
  return {"server", kAdmin | kNoScript | kStale | kProtected, kCommands, this};
}

}  // namespace baton
