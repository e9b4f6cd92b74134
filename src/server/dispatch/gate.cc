#include "server/dispatch/gate.h"

#include "base/check.h"
#include "server/group/authority.h"
#include "server/limits/eviction.h"

namespace baton {
namespace {

using Context = Access::Context;
using Kind = Verdict::Kind;

constexpr std::string_view kReadOnlyReplica =
    "READONLY You can't write against a read only replica.";

constexpr std::string_view kOutOfMemory = "OOM command not allowed when used memory > 'maxmemory'.";

Verdict refuse(std::string_view error) { return Verdict::refuse(error); }

}  // namespace

Verdict Gate::judge(const Client& client, const Command* command, Request request) {
  if (command == nullptr) return refuse(unknown_command_error(table_, request));
  if (!command->accepts(request.size())) return refuse(wrong_arity_error(*command));
  if (client.replays) return {};
  if (const auto error = check_caller(client, *command); !error.empty()) return refuse(error);
  if (const auto denial = client.user->check(*command, request)) {
    return refuse(access_.refuse(client, *command, request, *denial, Context::kDirect));
  }
  if (client.subscriptions > 0 && client.protocol == Protocol::kResp2 &&
      !command->has(kWhileSubscribed)) {
    return refuse(
        fmt::format("ERR Can't execute '{}': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / "
                    "PING / QUIT / RESET are allowed in this context",
                    command->name));
  }

  if (!busy_error_.empty() && !command->has(kAllowBusy)) return refuse(busy_error_);

  const Nature nature = nature_of(client, *command, request);
  if (loading_ && !nature.all_are(kLoading)) {
    return refuse("LOADING Redis is loading the dataset in memory");
  }
  Verdict verdict = judge_by_role(client, *command, nature);
  if (settings_.maxmemory != 0 && verdict.kind == Kind::kRun) {
    Verdict by_memory = judge_by_memory(client, *command, nature);
    if (by_memory.kind != Kind::kRun) return by_memory;
  }
  if (verdict.kind != Kind::kRun || !nature.is(kWrite)) return verdict;
  // A replica that forwards lets a write get this far only to queue it.
  if (!node_.is_primary() && settings_.client_policy() == ClientPolicy::kForward) return verdict;
  if (const auto error = check_write(nature.any); !error.empty()) return refuse(error);
  return verdict;
}

Verdict Gate::judge_by_role(const Client& client, const Command& command, Nature nature) const {
  const bool may_write = nature.is(kWrite | kMayReplicate);
  const bool paused = may_write ? pauses_.writes_paused()
                                : pauses_.everything_paused() && !command.has(kNeverPaused);
  // What a paused write may do is decided when the handoff ends: the role may have changed by then.
  if (paused && node_.handoff().running()) return {.kind = Kind::kHold};

  Verdict verdict;
  if (authority_.applies() && (may_write || nature.is(kUsesData)) &&
      (node_.is_primary() || authority_.is_undecided())) {
    verdict = authority_.judge(may_write, client.reads_from_replica);
  } else if (!node_.is_primary()) {
    verdict = judge_as_replica(client, command, nature);
  }
  // A node that is shutting down closes its clients rather than give them errors.
  const bool leaving = paused && pauses_.is_paused_by(Pauses::Owner::kShutdown);
  const bool goes_ahead = verdict.kind == Kind::kRun || verdict.kind == Kind::kForward;
  if ((paused && goes_ahead) || (leaving && verdict.kind == Kind::kRefuse))
    return {.kind = Kind::kHold};
  return verdict;
}

// Room is made before a unit starts, and never within one. Queueing takes memory, whatever is
// queued. A script that declares nothing is refused only when it comes to write.
Verdict Gate::judge_by_memory(const Client& client, const Command& command, Nature nature) {
  const bool grows = nature.is(kDenyOom) || (client.transaction && !command.has(kNotQueued));
  if (!grows && !nature.is(category::kScripting)) return {};
  if (loading_ || !busy_error_.empty()) return {};
  const Eviction::Room room = eviction_.make_room();
  if (room == Eviction::Room::kComing) return {.kind = Kind::kHold};
  return grows && room == Eviction::Room::kNone ? refuse(kOutOfMemory) : Verdict{};
}

// A transaction can change the role, or its own rights, halfway through.
Verdict Gate::judge_nested(const Client& client, const Command& command, Request request) const {
  const Client& sender = client.acts_for == nullptr ? client : *client.acts_for;
  if (client.replays || sender.replays) return {};
  BATON_CHECK(sender.user);
  if (const auto denial = sender.user->check(command, request)) {
    const bool in_script = client.kind == Client::Kind::kInternal;
    return refuse(access_.refuse(sender, command, request, *denial,
                                 in_script ? Context::kScript : Context::kTransaction));
  }
  if (command.has(kWrite) && node_.is_read_only()) {
    return refuse(kReadOnlyReplica);
  }
  return {};
}

Verdict Gate::judge_in_script(const Client& client, const Command& command, Request request,
                              CommandFlags waived) const {
  Verdict verdict = judge_nested(client, command, request);
  if (verdict.kind != Kind::kRun || client.replays) return verdict;
  if (!command.has(kStale) && refuses_stale_reads()) {
    return refuse("ERR Can not execute the command on a stale replica");
  }
  if (const auto error = check_write(command.flags & ~waived); !error.empty()) return refuse(error);
  return {};
}

Verdict Gate::judge_rerun(const Client& client, const Command& command, Request request) const {
  const auto denial = client.user->check(command, request);
  if (!denial) return {};
  return refuse(access_.refuse(client, command, request, *denial, Context::kDirect));
}

Gate::Nature Gate::nature_of(const Client& client, const Command& command, Request request) const {
  if (!client.transaction || !command.is_exec()) {
    const CommandFlags flags = flags_of(command, request);
    return {.any = flags, .all = flags};
  }
  const Transaction& transaction = *client.transaction;
  if ((transaction.any_flags & category::kScripting) == 0) {
    return {.any = transaction.any_flags, .all = transaction.all_flags};
  }
  // A function may have been replaced since it was queued.
  Nature nature{.any = transaction.any_flags & kForPrimary, .all = ~CommandFlags{0}};
  for (const Transaction::Queued& queued : transaction.queue) {
    const CommandFlags flags = flags_of(*queued.command, queued.request.view());
    nature.any |= flags;
    nature.all &= flags;
  }
  return nature;
}

bool Gate::refuses_stale_reads() const {
  return !settings_.replica_serve_stale_data && !node_.is_primary() && !node_.link().is_up();
}

std::string_view Gate::check_caller(const Client& client, const Command& command) const {
  if (needs_auth(client) && !command.has(kNoAuth)) return "NOAUTH Authentication required.";
  if (command.has(kProtected) && !allows(settings_.enable_debug_command, client.is_local)) {
    return "ERR DEBUG command not allowed. If the enable-debug-command option is set to \"local\", "
           "you can run it from a local connection, otherwise you need to set this option in the "
           "configuration file, and then restart the server.";
  }
  if (client.transaction && command.has(kNoMulti)) {
    return "ERR Command not allowed inside a transaction";
  }
  return {};
}

bool Gate::is_forwarded(const Client& client, Nature nature) {
  if (nature.is(kWrite | kForPrimary) || (nature.is(kMayReplicate) && !nature.all_are(kReadOnly)))
    return true;
  // SCRIPT KILL and its like are about this node.
  const bool about_scripts = nature.is(category::kScripting) && !nature.all_are(kAllowBusy);
  return (nature.is(kUsesData) || about_scripts) && !client.reads_from_replica;
}

Verdict Gate::judge_as_replica(const Client& client, const Command& command, Nature nature) const {
  const ClientPolicy policy = settings_.client_policy();
  const bool wants_primary =
      nature.is(kWrite) || (nature.is(kUsesData) && !client.reads_from_replica);
  Verdict verdict;
  if (client.is_relay) {
    if (is_forwarded(client, nature)) verdict.kind = Kind::kSendBack;
  } else if (client.follows_redirects) {
    if (wants_primary) verdict = redirect_to(node_.primary());
  } else if (policy == ClientPolicy::kForward && is_forwarded(client, nature)) {
    // A transaction is gathered here, and goes with its EXEC.
    if (client.transaction && !command.is_exec()) return {};
    verdict.kind = Kind::kForward;
  }
  if (verdict.kind == Kind::kRun && nature.is(kWrite) && node_.is_read_only()) {
    verdict = refuse(kReadOnlyReplica);
  } else if (verdict.kind == Kind::kRun && refuses_stale_reads() && !nature.all_are(kStale)) {
    verdict =
        refuse("MASTERDOWN Link with MASTER is down and replica-serve-stale-data is set to 'no'.");
  }
  // Until the target has accepted, it is a replica too, and would send the client straight back.
  // And once it has, what is here is stale, which only `readonly` puts up with.
  const bool cannot_stay =
      verdict.kind != Kind::kRun || (wants_primary && policy != ClientPolicy::kReadOnly);
  return node_.handoff().running() && cannot_stay ? Verdict{.kind = Kind::kHold} : verdict;
}

void Gate::set_log_failure(std::string_view cause) {
  log_error_ = cause.empty() ? "" : "MISCONF Errors writing to the AOF file: " + printable(cause);
}

std::string_view Gate::check_write(CommandFlags flags) const {
  if ((flags & kWrite) == 0) return {};
  if (has_log_failure()) return log_error_;
  if ((flags & kDenyOom) != 0 && eviction_.is_full()) return kOutOfMemory;
  if (saver_.refuses_writes()) {
    return "MISCONF Writes are refused because the last snapshot could not be saved to disk "
           "(stop-writes-on-bgsave-error). The log has the cause.";
  }
  if (node_.is_primary() && settings_.min_replicas_to_write > 0 &&
      settings_.min_replicas_max_lag > 0 &&
      node_.replicas().count_good() < settings_.min_replicas_to_write) {
    return "NOREPLICAS Not enough good replicas to write.";
  }
  return {};
}

Verdict redirect_to(const io::Endpoint& primary) {
  if (primary.port == 0) return refuse("MASTERDOWN The group has no primary at the moment.");
  return {.kind = Kind::kRedirect,
          .error = fmt::format("REDIRECT {}:{}", primary.host, primary.port)};
}

}  // namespace baton
