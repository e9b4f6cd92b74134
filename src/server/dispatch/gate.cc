#include "server/dispatch/gate.h"

#include "base/check.h"

namespace baton {
namespace {

using Context = Access::Context;
using Kind = Verdict::Kind;

constexpr std::string_view kReadOnlyReplica =
    "READONLY You can't write against a read only replica.";

Verdict refuse(std::string_view error) {
  return {.kind = Kind::kRefuse, .error = std::string(error)};
}

}  // namespace

Verdict Gate::judge(const Client& client, const Command* command, Request request) const {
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
  // What a paused write may do is decided when the pause ends: the role may have changed by then.
  const bool paused =
      nature.is(kWrite | kMayReplicate) ? pauses_.writes_paused() : pauses_.everything_paused();
  if (paused && (node_.is_primary() || node_.handoff().running())) return {.kind = Kind::kHold};
  if (!node_.is_primary()) {
    Verdict verdict = judge_as_replica(client, nature);
    if (verdict.kind != Kind::kRun) return verdict;
  }
  if (paused) return {.kind = Kind::kHold};
  if (const auto error = check_write(nature.any); !error.empty()) return refuse(error);
  return {};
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
  if (command.has(kWrite) && !node_.is_primary() && settings_.replica_read_only) {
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
  if (!client.transaction || !command.has(kNotQueued) || command.name != "exec") {
    const CommandFlags flags = flags_of(command, request);
    return {.any = flags, .all = flags};
  }
  const Transaction& transaction = *client.transaction;
  if ((transaction.any_flags & category::kScripting) == 0) {
    return {.any = transaction.any_flags, .all = transaction.all_flags};
  }
  // A function may have been replaced since it was queued.
  Nature nature{.any = 0, .all = ~CommandFlags{0}};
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

Verdict Gate::judge_as_replica(const Client& client, Nature nature) const {
  // Until the target has accepted, it is a replica too, and would send the client straight back.
  const bool unsettled = node_.handoff().running();
  const bool for_primary =
      nature.is(kWrite) || (nature.is(kUsesData) && !client.reads_from_replica);
  if (client.follows_redirects && for_primary) {
    if (unsettled) return {.kind = Kind::kHold};
    return {.kind = Kind::kRedirect, .error = redirect_error(node_.primary())};
  }
  if (nature.is(kWrite) && settings_.replica_read_only) return refuse(kReadOnlyReplica);
  if (refuses_stale_reads() && !nature.all_are(kStale)) {
    if (unsettled) return {.kind = Kind::kHold};
    return refuse(
        "MASTERDOWN Link with MASTER is down and replica-serve-stale-data is set to 'no'.");
  }
  return {};
}

std::string_view Gate::check_write(CommandFlags flags) const {
  if ((flags & kWrite) == 0) return {};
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

std::string redirect_error(const io::Endpoint& primary) {
  return fmt::format("REDIRECT {}:{}", primary.host, primary.port);
}

}  // namespace baton
