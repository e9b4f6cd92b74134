#include "server/monitoring/monitor.h"

#include "server/acl/redact.h"

namespace baton {
namespace {

std::string origin_of(const Client& client) {
  if (client.acts_for != nullptr) return "lua";
  if (!client.connection) return "file";
  const io::Endpoint peer = client.connection->peer();
  return peer.port == 0 ? "unix:" + peer.host : peer.text();
}

}  // namespace

Monitor::Monitor(Clients& clients, Executor& executor,
                 const std::optional<ScriptRunner::Run>& script)
    : executor_(executor), script_(script) {
  clients.on_close([this](Client& client) { stop(client); });
}

void Monitor::start(Client& client, Call& call) {
  if (!client.may_block)
    return call.reply.error("ERR MONITOR isn't allowed for DENY BLOCKING client");
  call.reply.ok();
  if (std::exchange(client.monitors, true)) return;
  if (watchers_.empty()) executor_.add_observer(*this);
  watchers_.push_back(&client);
}

void Monitor::stop(Client& client) {
  if (!std::exchange(client.monitors, false)) return;
  std::erase(watchers_, &client);
  if (!watchers_.empty()) return;
  executor_.remove_observer(*this);
  script_shown_ = false;
}

void Monitor::after_command(Client& client, const Command& command, Request request,
                            int64_t /*nanos*/) {
  // A blocked command was shown when it first ran.
  if (client.state == Client::State::kBlocked) return;
  const bool ran_script = command.has(category::kScripting) && command.has(kSkipMonitor);
  if (ran_script ? std::exchange(script_shown_, false) : command.has(kAdmin | kSkipMonitor)) return;
  if (client.acts_for != nullptr && !std::exchange(script_shown_, true)) {
    show(*client.acts_for, script_->request);
  }
  show(client, redact(command, request));
}

void Monitor::show(const Client& client, Request request) {
  const int64_t now = unix_micros();
  std::string line =
      fmt::format("{}.{:06} [{} {}]", now / kSecond, now % kSecond, client.db, origin_of(client));
  for (const std::string_view word : request) line += ' ' + quote(word);
  for (Client* watcher : watchers_) watcher->push().status(line);
}

Family Monitor::commands() {
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"monitor", method<&Monitor::start>, 1, kAdmin | kNoScript | kLoading | kStale, {},
       "", "Shows the commands that run on this node from now on."},
  });
  // clang-format on
  return {"server", 0, kCommands, this};
}

}  // namespace baton
