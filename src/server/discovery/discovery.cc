#include "server/discovery/discovery.h"

namespace baton {

Discovery::Discovery(io::Network& network, const Settings& settings,
                     const Certificates& certificates, group::Membership& membership)
    : loop_(network.loop()),
      settings_(settings),
      certificates_(certificates),
      membership_(membership),
      clients_(loop_, settings, release_),
      pubsub_(clients_),
      commands_(network, settings, membership, clients_) {
  table_.add(commands_.commands());
  table_.add(pubsub_.subscription_commands());
  clients_.set_server([this](Client& client) { serve(client); });
  membership.listen([this](group::Membership::Change change) {
    if (change == group::Membership::Change::kStepped && listeners_) announce_changes();
  });
}

// Clients use one kind of connection for both ports, and with tls-replication it is the TLS port
// that they are given.
Result<> Discovery::open() {
  if (membership_.active()) return {};
  listeners_.reset();
  if (!settings_.in_group() || settings_.group_discovery_port == 0) return {};
  where_ = settings_;
  where_.port = where_.tls_port = 0;
  (settings_.tls_replication ? where_.tls_port : where_.port) = settings_.group_discovery_port;
  where_.unixsocket.clear();
  listeners_.emplace(loop_, where_, certificates_,
                     [this](io::Socket socket) { clients_.accept(std::move(socket)); });
  return listeners_->open();
}

// Strangers can reach this port, so its limits are small.
void Discovery::serve(Client& client) {
  Buffer& input = client.connection->input();
  client.active_at = monotonic_now();
  client.connection->flush_soon();
  while (client.state == Client::State::kReady) {
    client.parser.parse(input.view(), {.longest_bulk = 16 * kKiB}, 1, batch_);
    const bool is_too_much = client.output().size() > kMiB || client.subscriptions > 1024 ||
                             (batch_.size() == 0 && input.size() > 128 * kKiB);
    if (is_too_much) return clients_.kill(client, "too much for the discovery port");
    if (!client.parser.error().empty()) {
      client.reply().error("ERR {}", client.parser.error());
      return clients_.close_after_replies(client);
    }
    if (batch_.size() == 0) return;
    if (!batch_[0].empty()) run(client, batch_[0]);
    input.consume(batch_.wire_size(0));
  }
}

void Discovery::run(Client& client, Request request) {
  Reply reply = client.reply();
  const Command* command = table_.find(request);
  if (command == nullptr) return reply.error(unknown_command_error(table_, request));
  if (!command->accepts(request.size())) return reply.error(wrong_arity_error(*command));
  if (commands_.needs_auth(client) && !command->has(kNoAuth))
    return reply.error("NOAUTH Authentication required.");
  if (client.subscriptions > 0 && !reply.resp3() && !command->has(kWhileSubscribed)) {
    return reply.error("ERR Can't execute '{}' while subscribed", command->name);
  }
  Call call{.spec = *command,
            .args = {request, command->parent == nullptr ? 1U : 2U},
            .reply = reply,
            .keyspace = keyspace_,
            .db = keyspace_.database(0),
            .log = {log_, 0},
            .caller = client,
            .owner = command->owner};
  command->handler(call);
}

void Discovery::announce_changes() {
  const group::Record* record = membership_.record();
  if (record == nullptr || record->epoch == announced_epoch_) return;
  const SentinelView view(membership_);
  const auto primary = view.serving_primary();
  if (!primary) return;
  announced_epoch_ = record->epoch;
  const auto before = std::exchange(announced_, primary);
  if (!before || before == primary) return;

  const std::string now_at = fmt::format("{} {}", primary->host, primary->port);
  pubsub_.publish("+switch-master",
                  fmt::format("{} {} {} {}", record->name, before->host, before->port, now_at));
  for (const io::Endpoint& replica : view.replica_addresses()) {
    pubsub_.publish("+slave", fmt::format("slave {} {} {} @ {} {}", replica.text(), replica.host,
                                          replica.port, record->name, now_at));
  }
}

}  // namespace baton
