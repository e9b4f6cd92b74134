#include "server/scripts/runner.h"

#include <algorithm>

#include "base/log.h"

namespace baton {

using scripting::Kind;

std::string_view busy_error(Kind kind) {
  return kind == Kind::kScript ? "BUSY Redis is busy running a script. You can only call SCRIPT "
                                 "KILL or SHUTDOWN NOSAVE."
                               : "BUSY Redis is busy running a script. You can only call FUNCTION "
                                 "KILL or SHUTDOWN NOSAVE.";
}

CommandFlags flags_with_script(CommandFlags flags, std::optional<scripting::Flags> declared) {
  const scripting::Flags says = declared.value_or(0);
  if ((says & scripting::kAllowStale) == 0) flags &= ~kStale;
  if (!declared || (flags & kReadOnly) != 0) return flags;
  if ((says & scripting::kNoWrites) != 0) return (flags & ~kMayReplicate) | kReadOnly;
  return flags | ((says & scripting::kAllowOom) != 0 ? kWrite : kGrows);
}

void read_keys_and_arguments(Args& args, std::string_view not_a_number,
                             scripting::Invocation& invocation) {
  const int64_t count = args.integer(not_a_number);
  if (count < 0) return args.fail("ERR Number of keys can't be negative");
  if (static_cast<size_t>(count) > args.remaining()) {
    return args.fail("ERR Number of keys can't be greater than number of args");
  }
  invocation.keys = args.next(static_cast<size_t>(count));
  invocation.arguments = args.rest();
}

void ScriptRunner::run(Call& call, scripting::Engine& engine, const scripting::Reference& code,
                       std::optional<scripting::Flags> declared, scripting::Invocation invocation) {
  if ((call.spec.flags & kReadOnly) != 0 && declared && (*declared & scripting::kNoWrites) == 0) {
    return call.reply.error("ERR Can not execute a script with write flag using *_ro command.");
  }
  Client& caller = client_of(call);
  invocation.memory_limit = memory_limit(caller.replays);
  invocation.repeats = caller.replays;
  const Micros now = parts_.executor.now();
  const Micros patience = from_millis(parts_.settings.busy_reply_threshold);
  run_ = Run{.caller = &caller,
             .request = call.args.all(),
             .kind = invocation.kind,
             .name = invocation.name,
             .started_at = now,
             .flags = flags_with_script(call.spec.flags, declared),
             .allows_oom = (declared.value_or(0) & scripting::kAllowOom) != 0,
             .bytes_left = invocation.memory_limit,
             .next_poll_at = patience == 0 ? INT64_MAX : now + patience};
  act_for(&caller);
  const Reply::Mark start = call.reply.mark();
  const auto fault = engine.run(code, invocation, *this, call.reply);
  act_for(nullptr);
  if (run_->is_busy) set_busy(false);
  run_.reset();

  // Its commands have logged their own effects.
  call.log.replace_with_nothing();
  // A script's own errors happened on the primary too, so they are no sign of divergence.
  if (caller.replays && !(fault && fault->stopped)) call.reply.rewind(start);
}

// The one place where the script's client takes on its caller's identity.
void ScriptRunner::act_for(const Client* caller) {
  client_.acts_for = caller;
  client_.side_output.clear();
  if (client_.side_output.capacity() > 64 * kKiB) client_.side_output.shrink();
  if (caller == nullptr) return;
  client_.db = caller->db;
  client_.replays = caller->replays;
  client_.no_touch = caller->no_touch;
}

size_t ScriptRunner::memory_limit(bool replays) const {
  constexpr size_t kLeastForReplay = 4 * kGiB;
  return std::max(parts_.settings.script_memory_limit, replays ? kLeastForReplay : 0);
}

std::string_view ScriptRunner::call(Request request, Protocol protocol) {
  client_.side_output.clear();
  client_.protocol = protocol;
  const Command* command =
      client_.replays ? parts_.table.find_logged(request) : parts_.table.find(request);
  if (const std::string error = refusal(command, request); !error.empty()) {
    client_.reply().error(error);
  } else {
    count_effect(*command, request);
    parts_.executor.run_nested(client_, *command, request);
  }
  return client_.side_output.view();
}

std::string ScriptRunner::refusal(const Command* command, Request request) const {
  if (command == nullptr) return "ERR Unknown Redis command called from script";
  if (!command->accepts(request.size())) {
    return "ERR Wrong number of args calling Redis command from script";
  }
  if (command->has(kNoScript)) return "ERR This Redis command is not allowed from script";
  // It may be running in a pause, when nothing may enter the log.
  if ((run_->flags & kReadOnly) != 0 && command->has(kWrite | kMayReplicate)) {
    return "ERR Write commands are not allowed from read-only scripts.";
  }
  // Refusing a write after another has been made would leave the script half done.
  const CommandFlags waived = run_->has_written ? kGrows : run_->allows_oom ? kDenyOom : 0;
  return parts_.gate.judge_in_script(client_, *command, request, waived).error;
}

void ScriptRunner::count_effect(const Command& command, Request request) {
  constexpr size_t kFraming = 8;
  if (!command.has(kWrite | kMayReplicate)) return;
  run_->has_written |= command.has(kWrite);
  for (const std::string_view word : request) {
    run_->bytes_left -= std::min(run_->bytes_left, word.size() + kFraming);
  }
  if (run_->bytes_left == 0) run_->stop_error = "ERR Script wrote more than script-memory-limit";
}

Result<bool> ScriptRunner::permits(Request request) {
  const Command* command = parts_.table.find(request);
  if (command == nullptr) return fail("ERR Invalid command passed to redis.acl_check_cmd()");
  if (!command->accepts(request.size())) {
    return fail("ERR Wrong number of args for redis.acl_check_cmd()");
  }
  const Client& caller = *run_->caller;
  return caller.replays || !caller.user->check(*command, request);
}

std::string_view ScriptRunner::poll() {
  if (monotonic_now() < run_->next_poll_at) return run_->stop_error;
  if (!run_->is_busy) set_busy(true);
  parts_.loop.serve_urgent();
  run_->next_poll_at = monotonic_now() + kSlice;
  const bool shutting_down = parts_.pauses.is_paused_by(Pauses::Owner::kShutdown);
  if (shutting_down && !run_->has_written && !run_->caller->replays) {
    run_->stop_error = "ERR Script killed because the server is shutting down.";
  }
  return run_->stop_error;
}

// The request and the reply that is being made lie in the caller's buffers, so its connection is
// left alone until the script has ended.
void ScriptRunner::set_busy(bool busy) {
  run_->is_busy = busy;
  parts_.gate.set_busy_error(busy ? busy_error(run_->kind) : "");
  if (run_->caller->kind == Client::Kind::kNormal) run_->caller->connection->set_urgent(!busy);
  log::warning("Script {} {} after {} milliseconds", run_->name,
               busy ? "is still running, and other clients now get -BUSY," : "has ended",
               (monotonic_now() - run_->started_at) / kMillisecond);
}

void ScriptRunner::kill(Call& call, Kind kind) {
  if (!run_) return call.reply.error("NOTBUSY No scripts in execution right now.");
  if (run_->caller->replays) {
    return call.reply.error(
        "UNKILLABLE The busy script was sent by a master instance in the context of replication "
        "and cannot be killed.");
  }
  if (run_->has_written) {
    return call.reply.error(
        "UNKILLABLE Sorry the script already executed write commands against the dataset. You can "
        "either wait the script termination or kill the server in a hard way using the SHUTDOWN "
        "NOSAVE command.");
  }
  if (run_->kind != kind) return call.reply.error(busy_error(run_->kind));
  run_->stop_error = "ERR Script killed by user with SCRIPT KILL...";
  call.reply.ok();
}

}  // namespace baton
