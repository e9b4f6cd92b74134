#include "server/forwarding/forwarder.h"

#include <algorithm>

#include "server/forwarding/notice.h"

namespace baton {
namespace {

using Kind = Verdict::Kind;

// Commands that act on this node or on the connection, and so mean nothing at the primary.
bool is_local_only(const Transaction::Queued& queued) {
  const Command& command = *queued.command;
  return command.has(kAdmin) ||
         (command.has(kNoScript) &&
          !command.has(kUsesData | kForPrimary | category::kTransaction | category::kScripting));
}

// Sentinel sends these to every node, on the connection that it checks the node's health with. Were
// one to wait for a dead primary, Sentinel would find no replica fit to promote.
bool is_sentinel_hello(const Command& command, Request request) {
  return command.has(kMayReplicate) && command.name == "publish" &&
         request[1] == "__sentinel__:hello";
}

}  // namespace

Forwarder::Forwarder(io::Network& network, const Settings& settings, Clients& clients,
                     Blocking& blocking, Watches& watches, Tracking& tracking)
    : shared_{network, settings, clients, watches, tracking, Route(settings)},
      blocking_(blocking),
      ticker_(network.loop(), [this] { tick(); }),
      reassurer_(network.loop(), [this] { reassure_relays(); }) {
  clients.on_close([this](Client& client) { drop(client); });
  // That is half of the least that any node's replica-forward-timeout can be.
  reassurer_.repeat(250 * kMillisecond);
}

Verdict Forwarder::settle(Client& client, const Command* command, Request request,
                          Verdict verdict) {
  if (verdict.kind == Kind::kSendBack) {
    send_back(client);
    return verdict;
  }
  if (verdict.kind == Kind::kForward) {
    if (!is_sentinel_hello(*command, request)) return forward(client, *command, request);
    verdict = {};
  }
  return hold_if_busy(client) ? Verdict{.kind = Kind::kHold} : verdict;
}

bool Forwarder::hold_if_busy(Client& client) {
  if (!is_busy(client)) return false;
  relays_.at(&client)->hold_client();
  return true;
}

Verdict Forwarder::forward(Client& client, const Command& command, Request request) {
  if (client.transaction) {
    // A transaction that is bound to fail does so here. Nothing can be in flight behind a MULTI.
    if (client.transaction->spoiled || shared_.watches.any_changed(client)) return {};
    const auto local = std::ranges::find_if(client.transaction->queue, is_local_only);
    if (local != client.transaction->queue.end()) {
      return Verdict::refuse(
          fmt::format("ERR '{}' cannot be forwarded to the primary", local->command->name));
    }
  }
  if (relays_.empty()) ticker_.repeat(50 * kMillisecond);
  auto& relay = relays_[&client];
  if (!relay) relay = std::make_unique<Relay>(shared_, client);
  return relay->offer(command, request);
}

bool Forwarder::is_busy(Client& client) const {
  const auto found = relays_.find(&client);
  return found != relays_.end() && found->second->busy();
}

void Forwarder::unblock_for_forwarding(Client& client) {
  client.put_back(interrupt(client));
  client.resume();
}

void Forwarder::send_back(Client& relay) {
  notice::write(relay.output(), {.primary = shared_.route.primary(), .retry = interrupt(relay)});
  shared_.clients.close_after_replies(relay);
}

// Returns the blocked command, if there is one, as it should be sent again.
std::string Forwarder::interrupt(Client& client) {
  if (blocking_.waiting_command(client) == nullptr) return "";
  const auto [request, wait, deadline] = blocking_.interrupt(client);
  const int64_t millis = std::max<int64_t>((deadline - monotonic_now()) / kMillisecond, 0) + 1;
  const std::string left = wait.type == ValueType::kStream
                               ? std::to_string(millis)
                               : fmt::format("{}.{:03}", millis / 1000, millis % 1000);
  std::vector<std::string_view> words(request.view().begin(), request.view().end());
  if (deadline != 0) words[wait.timeout_index] = left;
  Buffer retry;
  write_request(retry, words);
  return std::string(retry.view());
}

void Forwarder::on_role_change() {
  shared_.route.learn(std::nullopt);
  for (const auto& [client, relay] : relays_) relay->on_role_change();
}

void Forwarder::drop(Client& client) {
  auto node = relays_.extract(&client);
  if (node.empty()) return;
  node.mapped()->stop();
  shared_.network.loop().retire(std::move(node.mapped()));
  if (relays_.empty()) ticker_.stop();
}

void Forwarder::tick() {
  const Micros now = monotonic_now();
  // Closing this many sockets takes about a millisecond.
  int closes_left = 100;
  for (auto next = relays_.begin(); next != relays_.end();) {
    const auto& [client, relay] = *next++;
    const bool may_close = closes_left > 0;
    if (may_close && relay->close_if_stale()) --closes_left;
    if (may_close && !shared_.settings.replicaof && !relay->busy()) {
      drop(*client);
    } else {
      relay->tick(now);
    }
  }
}

void Forwarder::reassure_relays() const {
  shared_.clients.for_each([](Client& client) {
    const bool waits =
        client.state == Client::State::kHeld || client.state == Client::State::kBlocked;
    if (client.is_relay && waits && client.output().empty()) client.push().raw(notice::kAlive);
  });
}

void Forwarder::describe_clients(Info& info) const {
  info.field("forwarded_clients", std::ranges::count_if(relays_, [&](const auto& entry) {
               return shared_.settings.replicaof || entry.second->busy();
             }));
}

void Forwarder::describe_stats(Info& info) const {
  info.field("forwarded_commands", shared_.commands_answered);
}

}  // namespace baton
