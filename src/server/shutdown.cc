#include "server/shutdown.h"

#include <algorithm>
#include <csignal>

#include "base/log.h"

namespace baton {

Shutdown::Shutdown(const Parts& parts)
    : parts_(parts),
      terminate_(parts.loop, SIGTERM, [this] { on_signal("SIGTERM"); }),
      interrupt_(parts.loop, SIGINT, [this] { on_signal("SIGINT"); }),
      timer_(parts.loop, [this] { finish(); }) {
  parts.node.replicas().listen([this] {
    if (pending_ && !replicas_lag()) timer_.start(0);
  });
}

void Shutdown::command(Client& client, Call& call) {
  Args& args = call.args;
  if (args.remaining() == 1 && args.take("ABORT")) {
    if (!pending_) return call.reply.error("ERR No shutdown in progress.");
    cancel();
    return call.reply.ok();
  }
  Options options;
  while (args.more()) {
    if (options.save != true && args.take("NOSAVE")) {
      options.save = false;
    } else if (options.save != false && args.take("SAVE")) {
      options.save = true;
    } else if (args.take("NOW")) {
      options.now = true;
    } else if (args.take("FORCE")) {
      options.force = true;
    } else {
      args.fail(errors::kSyntax);
    }
  }
  if (call.bad_args()) return;
  if (const std::string_view busy = parts_.gate.busy_error(); !busy.empty()) {
    return options.save == false ? abandon_script() : call.reply.error(busy);
  }
  log::notice("User requested shutdown");
  parts_.blocking.suspend(client, 0, nullptr);
  waiting_clients_.push_back(client.id);
  begin(options);
}

// The data is half changed, so nothing more may run, and the script's effects are never logged.
void Shutdown::abandon_script() {
  log::warning("User requested shutdown in the middle of a script");
  parts_.saver.cancel();
  parts_.node.replicas().pump();
  parts_.exit_now();
}

void Shutdown::on_signal(std::string_view name) {
  log::notice("Received {}, shutting down", name);
  // A second signal means that the operator will wait no longer.
  begin({.now = pending_.has_value()});
}

void Shutdown::begin(const Options& options) {
  pending_ = options;
  parts_.pauses.set(Pauses::Owner::kShutdown, Pauses::Scope::kWrites);
  final_offset_ = parts_.node.stream().end();
  if (options.now || !replicas_lag()) return timer_.start(0);
  log::notice("Waiting for replicas before shutting down");
  parts_.node.prompt_replicas(final_offset_);
  timer_.start(parts_.settings.shutdown_timeout * kSecond);
}

bool Shutdown::replicas_lag() const {
  return std::ranges::any_of(parts_.node.replicas().all(), [&](const Feed* feed) {
    return feed->is_online() && !feed->traits().is_legacy && feed->acknowledged() < final_offset_;
  });
}

void Shutdown::finish() {
  const Options options = pending_.value_or(Options{});
  if (replicas_lag()) log::warning("Shutting down although replicas lag behind");
  if (loaded_ && options.save.value_or(!parts_.settings.save.empty())) {
    if (!parts_.saver.save_now() && !options.force) return cancel();
  }
  parts_.saver.cancel();
  parts_.pauses.set(Pauses::Owner::kShutdown, Pauses::Scope::kEverything);
  parts_.node.replicas().pump();
  parts_.loop.stop();
}

void Shutdown::cancel() {
  log::warning("The shutdown was called off");
  pending_.reset();
  timer_.stop();
  parts_.pauses.set(Pauses::Owner::kShutdown, Pauses::Scope::kNothing);
  for (const uint64_t id : std::exchange(waiting_clients_, {})) {
    Client* client = parts_.blocking.find(id);
    if (client == nullptr) continue;
    client->reply().error("ERR Errors trying to SHUTDOWN. Check logs.");
    parts_.blocking.resume(*client);
  }
}

Family Shutdown::commands() {
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"shutdown", method<&Shutdown::command>, -1,
       kAdmin | kNoScript | kLoading | kStale | kNoMulti | kAllowBusy, {},
       "[NOSAVE|SAVE] [NOW] [FORCE] [ABORT]", "Waits for replicas, saves and exits."},
  });
  // clang-format on
  return {"server", 0, kCommands, this};
}

}  // namespace baton
