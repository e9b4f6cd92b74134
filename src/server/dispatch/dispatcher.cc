#include "server/dispatch/dispatcher.h"

#include <algorithm>

#include "base/log.h"
#include "store/prefetch.h"

namespace baton {
namespace {

bool can_serve(const Client& client) {
  return client.state == Client::State::kReady && client.kind == Client::Kind::kNormal &&
         client.connection->is_open();
}

// A web page can make a browser send lines of its choosing to any port, after these.
bool looks_like_http(Request request) {
  return same_word(request[0], "POST") || same_word(request[0], "Host:");
}

bool asks_to_skip(const Command* command, Request request) {
  return command != nullptr && command->name == "client|reply" && same_word(request.back(), "SKIP");
}

// Where the keys that start at word 1 end. Those of other commands are not prefetched.
size_t end_of_keys(const Command* command, Request request) {
  if (command == nullptr || command->keys[0].start != 1 || command->keys[0].counted) return 0;
  return command->keys[0].last == 0 ? std::min<size_t>(2, request.size()) : request.size();
}

}  // namespace

Dispatcher::Dispatcher(const Parts& parts) : parts_(parts) {
  parts.clients.set_server([this](Client& client) { serve(client); });
}

void Dispatcher::serve(Client& client) {
  if (client.running) return;
  auto batch = spare_batch_ ? std::move(spare_batch_) : std::make_unique<RequestBatch>();
  parts_.executor.read_clocks();
  client.active_at = parts_.executor.now();
  const Micros stop_at = client.active_at + kSlice;
  while (!parts_.clients.is_congested(client) && serve_batch(client, *batch)) {
    if (parts_.executor.now() < stop_at) continue;
    client.connection->wake();
    break;
  }
  client.connection->flush_soon();
  spare_batch_ = std::move(batch);
}

// Returns whether there may be more to serve.
bool Dispatcher::serve_batch(Client& client, RequestBatch& batch) {
  Buffer& input = client.connection->input();
  const bool trusted = !parts_.gate.needs_auth(client);
  client.parser.parse(
      input.view(), {.longest_bulk = parts_.settings.proto_max_bulk_len, .authenticated = trusted},
      kBatchSize, batch);
  if (!client.parser.error().empty()) reject_input(client);
  const Commands commands = prepare(client, batch);
  for (size_t i = 0; i < batch.size(); ++i) {
    if (!batch[i].empty() && !dispatch(client, commands[i], batch[i])) return false;
    input.consume(batch.wire_size(i));
    if (!can_serve(client) || parts_.clients.is_congested(client)) return false;
  }
  return batch.size() > 0 && !input.empty();
}

Dispatcher::Commands Dispatcher::prepare(const Client& client, const RequestBatch& batch) const {
  Commands commands;
  for (size_t i = 0; i < batch.size(); ++i) {
    commands[i] = batch[i].empty() ? nullptr : parts_.table.find(batch[i]);
  }
  // A lone key has no other with which its cache misses could overlap.
  if (batch.size() == 0 || (batch.size() == 1 && end_of_keys(commands[0], batch[0]) <= 2)) {
    return commands;
  }
  constexpr CommandFlags kCollections =
      category::kList | category::kSet | category::kHash | category::kSortedSet | category::kStream;
  Prefetch prefetch(parts_.keyspace.database(client.db).contents());
  for (size_t i = 0; i < batch.size(); ++i) {
    const size_t end = end_of_keys(commands[i], batch[i]);
    for (size_t word = 1; word < end; word += size_t(commands[i]->keys[0].step)) {
      prefetch.add(batch[i][word], commands[i]->has(kCollections));
    }
  }
  prefetch.finish();
  return commands;
}

bool Dispatcher::dispatch(Client& client, const Command* command, Request request) {
  using enum Verdict::Kind;
  client.last_command = command;
  client.uses_data |= command != nullptr && command->has(kUsesData | kMayReplicate);
  Verdict verdict = parts_.gate.judge(client, command, request);
  if (parts_.forwarder.concerns(client, verdict)) [[unlikely]] {
    verdict = parts_.forwarder.settle(client, command, request, std::move(verdict));
    if (verdict.kind == kHold || verdict.kind == kSendBack) return false;
  } else if (verdict.kind == kHold) {
    parts_.pauses.hold(client);
    return false;
  }
  if (command == nullptr && client.kind == Client::Kind::kNormal && looks_like_http(request)) {
    log::warning("Closed a connection that sent HTTP: it may be a cross-protocol attack");
    parts_.clients.kill(client, "HTTP");
    return false;
  }

  const bool skipped = client.replies == Client::Replies::kSkipNext;
  if (verdict.kind != kForward) carry_out(client, command, request, verdict);
  // The reply of a command that has blocked is still to be skipped.
  if (skipped && client.replies == Client::Replies::kSkipNext &&
      client.state != Client::State::kBlocked && !asks_to_skip(command, request)) {
    client.replies = Client::Replies::kOn;
  }
  parts_.blocking.serve_ready();
  return true;
}

void Dispatcher::carry_out(Client& client, const Command* command, Request request,
                           const Verdict& verdict) {
  const bool refused = verdict.kind != Verdict::Kind::kRun;
  if (refused || (client.transaction && !command->has(kNotQueued))) {
    const size_t reply_start = client.output().size();
    refused ? refuse(client, command, verdict) : Transactions::enqueue(client, *command, request);
    return client.drop_reply_if_muted(reply_start);
  }
  const bool saw_data = client.saw_data;
  parts_.executor.run(client, *command, request);
  if (verdict.unchecked) client.saw_data = saw_data;
  if (client.wants_to_wait) parts_.blocking.block(client, *command, request);
}

void Dispatcher::refuse(Client& client, const Command* command, const Verdict& verdict) {
  std::string error = verdict.error;
  if (command != nullptr && command->is_exec()) {
    parts_.transactions.discard(client);
    if (verdict.kind == Verdict::Kind::kRefuse) {
      const std::string_view cause = error;
      error = fmt::format("EXECABORT Transaction discarded because of: {}",
                          cause.substr(cause.starts_with("ERR ") ? 4 : 0));
    }
  } else if (client.transaction) {
    client.transaction->spoiled = true;
  }
  parts_.stats.count_refusal(command, error);
  client.reply().error(error);
}

void Dispatcher::reject_input(Client& client) {
  if (parts_.forwarder.hold_if_busy(client)) return;
  parts_.stats.count_refusal(nullptr, "ERR");
  client.reply().error("ERR {}", client.parser.error());
  parts_.clients.close_after_replies(client);
}

}  // namespace baton
