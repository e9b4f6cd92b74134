#include "server/dispatch/executor.h"

namespace baton {

void Executor::read_clocks() {
  nanos_ = monotonic_nanos();
  // The two clocks keep step unless the time is set, and reading one costs 1% of a lone GET.
  if (now() - clocks_compared_at_ < kMillisecond) return;
  clocks_compared_at_ = now();
  unix_minus_monotonic_ = unix_micros() - now();
}

void Executor::run(Client& client, const Command& command, Request request) {
  const bool interrupts = in_unit();
  if (!interrupts) {
    caller_ = &client;
    keyspace_.set_time((now() + unix_minus_monotonic_) / kMillisecond);
    keyspace_.set_expiry_mode(expiry_mode_for(client, command));
  }
  client.running = true;
  client.may_block = client.kind == Client::Kind::kNormal;
  const size_t reply_start = client.output().size();
  call(client, command, request);
  client.running = client.may_block = false;
  // CLIENT REPLY silences the reply, but not the pushes that follow it.
  client.drop_reply_if_muted(reply_start);
  if (!client.side_output.empty() && client.kind == Client::Kind::kNormal) {
    client.output().append(std::exchange(client.side_output, {}).view());
  }
  if (interrupts) return;
  caller_ = nullptr;
  const Offset before = stream_.end();
  log_.commit();
  if (stream_.end() != before) client.write_offset = stream_.end();
}

void Executor::run_nested(Client& client, const Command& command, Request request) {
  client.may_block = false;
  keyspace_.set_expiry_mode(expiry_mode_for(client, command));
  // What a script did since its last command is no part of this one's time.
  if (client.acts_for != nullptr) nanos_ = monotonic_nanos();
  ++depth_;
  call(client, command, request);
  --depth_;
}

ExpiryMode Executor::expiry_mode_for(const Client& client, const Command& command) const {
  if (client.replays) return ExpiryMode::kIgnore;
  // A command that may write has passed the gate, and so came before any pause that is in force.
  if (command.has(kWrite)) return ExpiryMode::kRemove;
  return may_drop_keys(settings_, pauses_) ? ExpiryMode::kRemove : ExpiryMode::kHide;
}

void Executor::call(Client& client, const Command& command, Request request) {
  // The name that rename-command gave is a secret, and means nothing to another server.
  std::vector<std::string_view> with_real_name;
  if (command.renamed) [[unlikely]] {
    with_real_name.assign(request.begin(), request.end());
    with_real_name[0] = command.name.substr(0, command.name.find('|'));
    request = with_real_name;
  }
  const size_t db = client.db;
  const bool is_rerun = client.state == Client::State::kBlocked;
  const uint64_t changes_before = keyspace_.changes();
  const int64_t started = nanos_;
  keyspace_.set_touching(!client.no_touch);
  client.saw_data |= command.has(kUsesData | kMayReplicate);

  Call call{.spec = command,
            .args = {request, command.parent == nullptr ? 1U : 2U},
            .reply = client.reply(),
            .keyspace = keyspace_,
            .db = keyspace_.database(db),
            .log = {log_, db},
            .caller = client,
            .owner = command.owner};
  const Reply::Mark start = call.reply.mark();
  command.handler(call);
  if (command.has(kWrite | kMayReplicate) && keyspace_.changes() != changes_before &&
      !call.log.replaced()) {
    log_.add(db, request);
  }

  nanos_ = monotonic_nanos();
  if (!is_rerun) stats_.count_call(command, nanos_ - started);
  stats_.count_time(command, nanos_ - started);
  if (call.reply.since(start).starts_with('-'))
    note_failure(client, command, call.reply.since(start));
  if (nanos_ - started >= slow_nanos_) [[unlikely]] {
    slow_observer_->after_command(client, command, request, nanos_ - started);
  }
  for (CommandObserver* observer : observers_) {
    observer->after_command(client, command, request, nanos_ - started);
  }
}

void Executor::note_failure(const Client& client, const Command& command, std::string_view reply) {
  const std::string_view error = trim(reply.substr(1));
  stats_.count_failure(command, error);
  // A script may expect its commands to fail.
  if (client.replays && client.acts_for == nullptr && replay_error_.empty()) {
    replay_error_ = fmt::format("'{}' gave {}", command.name, error.substr(0, 200));
  }
}

}  // namespace baton
