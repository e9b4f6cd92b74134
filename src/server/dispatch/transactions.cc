#include "server/dispatch/transactions.h"

namespace baton {

void Transactions::multi(Client& client, Call& call) {
  if (client.transaction) return call.reply.error("ERR MULTI calls can not be nested");
  client.transaction = std::make_unique<Transaction>();
  // Whatever it holds, it must run where its keys are watched.
  if (watches_.is_watching(client)) client.transaction->any_flags = kUsesData | kForPrimary;
  call.reply.ok();
}

void Transactions::enqueue(Client& client, const Command& command, Request request) {
  Transaction& transaction = *client.transaction;
  client.reply().status("QUEUED");
  if (transaction.spoiled) return;
  const auto& queued = transaction.queue.emplace_back(&command, OwnedRequest(request));
  transaction.any_flags |= command.flags;
  transaction.all_flags &= command.flags;
  transaction.memory += sizeof queued + queued.request.memory();
}

void Transactions::discard(Client& client) {
  client.transaction.reset();
  watches_.unwatch(client);
}

void Transactions::exec(Client& client, Call& call) {
  if (!client.transaction) return call.reply.error("ERR EXEC without MULTI");
  const bool watched_key_changed = watches_.any_changed(client);
  const auto transaction = std::move(client.transaction);
  discard(client);
  if (transaction->spoiled) {
    return call.reply.error("EXECABORT Transaction discarded because of previous errors.");
  }
  if (watched_key_changed) return call.reply.null_array();

  call.reply.array(transaction->queue.size());
  for (const auto& [command, request] : transaction->queue) {
    const Verdict verdict = gate_.judge_nested(client, *command, request.view());
    if (verdict.kind == Verdict::Kind::kRun) {
      executor_.run_nested(client, *command, request.view());
    } else {
      call.reply.error(verdict.error);
    }
  }
}

void Transactions::discard_command(Client& client, Call& call) {
  if (!client.transaction) return call.reply.error("ERR DISCARD without MULTI");
  discard(client);
  call.reply.ok();
}

void Transactions::watch(Client& client, Call& call) {
  if (client.transaction) return call.reply.error("ERR WATCH inside MULTI is not allowed");
  for (const auto key : call.args.rest()) watches_.watch(client, key);
  call.reply.ok();
}

void Transactions::unwatch(Client& client, Call& call) {
  watches_.unwatch(client);
  call.reply.ok();
}

Family Transactions::commands() {
  using T = Transactions;
  constexpr CommandFlags kQuick = kFast | kAllowBusy;
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"multi", method<&T::multi>, 1, kQuick | kNotQueued, {},
       "", "Starts queueing commands."},
      {"exec", method<&T::exec>, 1, kSkipSlowlog | kNotQueued, {},
       "", "Runs the queued commands as one."},
      {"discard", method<&T::discard_command>, 1, kQuick | kNotQueued, {},
       "", "Drops the queued commands."},
      {"watch", method<&T::watch>, -2, kQuick | kNotQueued | kForPrimary, {keys_from(1, kInspects)},
       "key...", "Makes the next EXEC fail if one of the keys changes first."},
      {"unwatch", method<&T::unwatch>, 1, kQuick, {},
       "", "Forgets all watched keys."},
  });
  // clang-format on
  return {"transactions", category::kTransaction | kNoScript | kLoading | kStale, kCommands, this};
}

}  // namespace baton
