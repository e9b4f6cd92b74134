#include "server/shutdown.h"

#include <algorithm>
#include <csignal>

#include "base/log.h"

namespace baton {
namespace {

constexpr Micros kLongestClosing = kSecond;
// Time for clients that are still sending to notice the close. Exiting would reset their
// connections, and could destroy replies that are on their way.
constexpr Micros kLinger = 100 * kMillisecond;

}  // namespace

Shutdown::Shutdown(const Parts& parts)
    : parts_(parts),
      terminate_(parts.loop, SIGTERM,
                 [this] { on_signal("SIGTERM", parts_.settings.shutdown_on_sigterm); }),
      interrupt_(parts.loop, SIGINT,
                 [this] { on_signal("SIGINT", parts_.settings.shutdown_on_sigint); }),
      timer_(parts.loop, [this] { advance(); }) {
  const auto look_again = [this] {
    if (phase_ != Phase::kServing) timer_.start(0);
  };
  parts.node.replicas().listen(look_again);
  parts.node.listen([look_again](Node::Change /*change*/) { look_again(); });
}

void Shutdown::command(Client& client, Call& call) {
  if (call.args.remaining() == 1 && call.args.take("ABORT")) {
    if (phase_ == Phase::kServing) return call.reply.error("ERR No shutdown in progress.");
    cancel();
    return call.reply.ok();
  }
  ShutdownOptions options;
  for (const auto word : call.args.rest()) {
    if (!options.add(word)) return call.reply.error(errors::kSyntax);
  }
  if (const std::string_view busy = parts_.gate.busy_error(); !busy.empty()) {
    return options.nosave ? abandon_script() : call.reply.error(busy);
  }
  log::notice("User requested shutdown");
  parts_.blocking.suspend(client, 0, nullptr);
  askers_.push_back(client.id);
  begin(options);
}

// The data is half changed, so nothing more may run, and the script's effects are never logged.
void Shutdown::abandon_script() {
  log::warning("User requested shutdown in the middle of a script");
  parts_.saver.cancel();
  parts_.node.replicas().pump();
  parts_.exit_now();
}

void Shutdown::on_signal(std::string_view name, const ShutdownOptions& options) {
  log::notice("Received {}, shutting down", name);
  ShutdownOptions now_or_later = options;
  // A second signal means that the operator will wait no longer.
  now_or_later.now |= phase_ != Phase::kServing;
  begin(now_or_later);
}

void Shutdown::begin(const ShutdownOptions& options) {
  if (phase_ == Phase::kClosing) return;
  options_ = options;
  if (phase_ == Phase::kServing) {
    phase_ = Phase::kHandingOff;
    handoff_tried_ = false;
    deadline_ = monotonic_now() + (parts_.settings.shutdown_timeout * kSecond);
    parts_.pauses.set(Pauses::Owner::kShutdown, Pauses::Scope::kWrites);
  }
  timer_.start(0);
}

void Shutdown::advance() {
  Handoff& handoff = parts_.node.handoff();
  const Micros left = deadline_ - monotonic_now();
  if (phase_ == Phase::kHandingOff) {
    if (options_.failover && !handoff.running() && !std::exchange(handoff_tried_, true)) hand_off();
    // NOW means not to wait for replicas that lag. With FAILOVER it cannot mean not to hand off.
    const bool waits = left > 0 && (!options_.now || handoff_tried_);
    if (handoff.running() && waits) return timer_.start(left);
    if (handoff.state() == Failover::State::kWaitingForSync) handoff.abort();
    phase_ = Phase::kAwaitingReplicas;
    final_offset_ = parts_.node.stream().end();
    parts_.node.prompt_replicas(final_offset_);
    if (replicas_lag() && !options_.now) log::notice("Waiting for replicas before shutting down");
  }
  if (phase_ == Phase::kAwaitingReplicas) {
    if (replicas_lag() && !options_.now && left > 0) return timer_.start(left);
    save();
  }
  if (phase_ != Phase::kClosing) return;
  if (!close_clients() && monotonic_now() < deadline_) return timer_.start(kMillisecond);
  parts_.loop.stop();
}

void Shutdown::hand_off() {
  if (!parts_.node.is_primary()) return;
  auto targets = parts_.node.targets().eligible(Targets::Choice::kBest);
  // The rest of the time is for the target to answer.
  const Micros timeout = (deadline_ - monotonic_now()) / 5 * 4;
  if (targets && timeout <= 0) targets = fail("shutdown-timeout leaves no time for one.");
  if (!targets) return log::warning("Shutting down without a handoff: {}", targets.message());
  parts_.node.handoff().start({.targets = std::move(*targets), .timeout = timeout});
}

bool Shutdown::replicas_lag() const {
  return std::ranges::any_of(parts_.node.replicas().all(), [&](const Feed* feed) {
    return feed->is_online() && !feed->traits().is_legacy && feed->acknowledged() < final_offset_;
  });
}

void Shutdown::save() {
  if (replicas_lag()) log::warning("Shutting down although replicas lag behind");
  if (!parts_.append_only.make_durable() && !options_.nosave && !options_.force) return cancel();
  if (loaded_ && !options_.nosave && (options_.save || !parts_.settings.save.empty())) {
    if (!parts_.saver.save_now() && !options_.force) return cancel();
  }
  parts_.saver.cancel();
  parts_.pauses.set(Pauses::Owner::kShutdown, Pauses::Scope::kEverything);
  parts_.node.replicas().pump();
  phase_ = Phase::kClosing;
  const Micros now = monotonic_now();
  deadline_ = std::clamp(deadline_, now + kLinger, now + kLongestClosing);
  linger_until_ = options_.failover ? now + kLinger : now;
}

// Returns whether all are done with.
bool Shutdown::close_clients() {
  bool done = monotonic_now() >= linger_until_ || parts_.clients.all_have_left();
  parts_.clients.for_each([&](Client& client) {
    if (client.kind != Client::Kind::kNormal || std::ranges::count(askers_, client.id) > 0) return;
    done = false;
    if (client.state == Client::State::kClosing || parts_.forwarder.is_busy(client)) return;
    client.is_relay ? parts_.forwarder.send_back(client)
                    : parts_.clients.close_after_replies(client);
  });
  return done;
}

void Shutdown::cancel() {
  log::warning("The shutdown was called off");
  // A handoff whose target has been asked is safer finished.
  Handoff& handoff = parts_.node.handoff();
  if (phase_ == Phase::kHandingOff && handoff_tried_ &&
      handoff.state() == Failover::State::kWaitingForSync) {
    handoff.abort();
  }
  phase_ = Phase::kServing;
  timer_.stop();
  parts_.pauses.set(Pauses::Owner::kShutdown, Pauses::Scope::kNothing);
  for (const uint64_t id : std::exchange(askers_, {})) {
    Client* client = parts_.blocking.find(id);
    if (client == nullptr) continue;
    parts_.blocking.answer(
        *client, [&] { client->reply().error("ERR Errors trying to SHUTDOWN. Check logs."); });
  }
}

Family Shutdown::commands() {
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"shutdown", method<&Shutdown::command>, -1,
       kAdmin | kNoScript | kLoading | kStale | kNoMulti | kAllowBusy, {},
       "[NOSAVE|SAVE] [NOW] [FORCE] [FAILOVER] [ABORT]",
       "Hands over or waits for replicas, saves, and exits."},
  });
  // clang-format on
  return {"server", 0, kCommands, this};
}

}  // namespace baton
