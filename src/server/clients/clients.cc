#include "server/clients/clients.h"

#include <algorithm>

#include "base/log.h"

namespace baton {
namespace {

using Kind = Client::Kind;
using State = Client::State;

// Where no output limit is set, this bounds the output instead.
constexpr size_t kCongestedAt = 64 * kMiB;
constexpr size_t kMostInputWhileHeld = 4 * kMiB;
constexpr Micros kLongestClosing = 10 * kSecond;

}  // namespace

// Ties a client to the events of its connection.
class Clients::Session final : public io::Connection::Handler {
 public:
  Session(Clients& owner, Kind kind, std::shared_ptr<io::Connection> connection)
      : client(owner.next_id_++, kind, std::move(connection)), owner_(owner) {}

  void on_input() override {
    if (client.state == State::kClosing) return client.connection->input().clear();
    if (client.state == State::kReady) owner_.serve_(client);
    if (client.kind != Kind::kNormal) return;
    if (client.state == State::kHeld && client.connection->input().size() >= kMostInputWhileHeld &&
        !congested_at_) {
      client.connection->set_reading(false);
    }
    owner_.enforce_input_limit(client);
    if (owner_.meter_) owner_.meter_(client);
  }

  void review() {
    owner_.release_.review(client, std::exchange(reviewed_, client.connection->queued()));
  }

  void before_flush() override {
    review();
    if (owner_.is_congested(client)) {
      on_congested();
    } else {
      congested_at_.reset();
    }
    owner_.enforce_output_limit(client);
  }

  void after_flush() override {
    if (owner_.meter_) owner_.meter_(client);
    if (client.state == State::kClosing) {
      client.active_at = monotonic_now();
      if (!client.output().empty()) return;
      owner_.farewell_.take(client.connection);
      return owner_.remove(client);
    }
    if (!congested_at_ || owner_.is_congested(client)) return;
    congested_at_.reset();
    client.connection->wake();
  }

  void on_close(const Error& /*why*/) override { owner_.remove(client); }

  Client client;

 private:
  void on_congested() {
    // Some clients read nothing until they have written their whole pipeline.
    client.connection->set_reading(true);
    if (!congested_at_) congested_at_ = client.connection->queued();
    // Its commands wait, so all that is added now is pushed to it: invalidations, for one.
    const size_t most_pushed = owner_.settings_.client_output_buffer_limit.pubsub.hard;
    if (most_pushed != 0 && client.connection->queued() - *congested_at_ > most_pushed) {
      owner_.close_for_output(client);
    }
  }

  Clients& owner_;
  uint64_t reviewed_ = 0;
  // Where its output ended when it became congested.
  std::optional<uint64_t> congested_at_;
};

Clients::Clients(io::Loop& loop, const Settings& settings, Release& release)
    : loop_(loop),
      settings_(settings),
      release_(release),
      ticker_(loop,
              [this] {
                const Micros now = monotonic_now();
                for_each([&](Client& client) { check_idle(client, now); });
              }),
      farewell_(loop) {
  ticker_.repeat(kSecond / 2);
}

Clients::~Clients() = default;

void Clients::accept(io::Socket socket) {
  auto connection = std::make_shared<io::Connection>(loop_, std::move(socket), traffic_);
  if (sessions_.size() >= settings_.maxclients) {
    ++stats_.rejected;
    connection->send("-ERR max number of clients reached\r\n");
    return;
  }
  ++stats_.received;
  Session& session = add(Kind::kNormal, connection);
  connection->set_handler(session);
  connection->set_urgent(true);
  connection->set_keepalive(settings_.tcp_keepalive);
  session.client.is_local = io::is_local(connection->peer());
  for (const Hook& hook : open_hooks_) hook(session.client);
}

Client& Clients::add_primary(std::shared_ptr<io::Connection> connection) {
  Client& client = add(Kind::kPrimary, std::move(connection)).client;
  client.authenticated = client.replays = true;
  return client;
}

Clients::Session& Clients::add(Kind kind, std::shared_ptr<io::Connection> connection) {
  auto session = std::make_unique<Session>(*this, kind, std::move(connection));
  const uint64_t id = session->client.id;
  return *sessions_.emplace_hint(sessions_.end(), id, std::move(session))->second;
}

std::shared_ptr<io::Connection> Clients::hand_over(Client& client) {
  for (const Hook& hook : close_hooks_) hook(client);
  release_.forget(client);
  client.kind = Kind::kReplica;
  return client.connection;
}

void Clients::remove(Client& client) {
  if (client.state == State::kClosed) return;
  for (const Hook& hook : close_hooks_) hook(client);
  release_.forget(client);
  client.state = State::kClosed;
  loop_.retire(std::move(sessions_.extract(client.id).mapped()));
}

void Clients::kill(Client& client, std::string why) {
  // A link's owner must hear of it, and then has the client removed.
  if (client.kind != Kind::kNormal) return client.connection->fail(std::move(why));
  if (client.running) return close_after_replies(client);
  client.connection->close();
  remove(client);
}

void Clients::close_after_replies(Client& client) {
  if (client.kind != Kind::kNormal || client.state >= State::kClosing) return;
  client.state = State::kClosing;
  client.active_at = monotonic_now();
  client.connection->set_reading(true);
  client.connection->flush_soon();
  if (client.running) return;
  for (const Hook& hook : close_hooks_) hook(client);
}

void Clients::close_unreleased(Release::Reason reason) {
  for (const auto& [id, session] : sessions_) {
    if (session->client.kind == Kind::kNormal) session->review();
  }
  release_.close_waiting_clients(reason);
}

bool Clients::has_unreleased(Client& client) {
  sessions_.at(client.id)->review();
  return release_.holds(client);
}

Client* Clients::find(uint64_t id) const {
  const auto found = sessions_.find(id);
  return found == sessions_.end() ? nullptr : &found->second->client;
}

void Clients::for_each(FunctionRef<void(Client&)> visit) const {
  std::vector<Client*> all;
  all.reserve(sessions_.size());
  for (const auto& [id, session] : sessions_) all.push_back(&session->client);
  for (Client* client : all) {
    if (client->state != State::kClosed && client->connection->is_open()) visit(*client);
  }
}

bool Clients::is_congested(Client& client) const {
  const size_t hard = output_limit(client).hard;
  return client.output().size() >= (hard == 0 ? kCongestedAt : hard);
}

size_t Clients::memory_of(const Client& client) {
  return sizeof(Session) + sizeof(io::Connection) + client.connection->input().capacity() +
         client.connection->output().capacity() +
         (client.transaction ? client.transaction->memory : 0);
}

const OutputLimit& Clients::output_limit(const Client& client) const {
  const OutputLimits& limits = settings_.client_output_buffer_limit;
  return client.subscriptions > 0 || client.monitors ? limits.pubsub : limits.normal;
}

void Clients::enforce_input_limit(Client& client) {
  const size_t queued = client.transaction ? client.transaction->memory : 0;
  if (client.connection->input().size() + queued <= settings_.client_query_buffer_limit) return;
  log::warning("Closing client {}, which exceeds client-query-buffer-limit", client.id);
  ++stats_.query_limit_closes;
  kill(client, "client-query-buffer-limit");
}

void Clients::enforce_output_limit(Client& client) {
  const OutputLimit& limit = output_limit(client);
  if (limit.hard == 0 && limit.soft == 0) return;
  if (limit.exceeded(client.output().size(), monotonic_now() / kSecond,
                     client.over_soft_limit_since)) {
    close_for_output(client);
  }
}

void Clients::close_for_output(Client& client) {
  if (!client.connection->is_open()) return;
  log::warning("Closing client {}, which exceeds client-output-buffer-limit", client.id);
  ++stats_.output_limit_closes;
  client.connection->fail("client-output-buffer-limit");
}

void Clients::check_idle(Client& client, Micros now) {
  if (client.kind != Kind::kNormal) return;
  enforce_output_limit(client);
  const Micros idle = now - client.active_at;
  const bool can_time_out = settings_.timeout > 0 && client.state == State::kReady &&
                            client.subscriptions == 0 && !client.monitors && !client.is_relay;
  if ((can_time_out && idle > settings_.timeout * kSecond) ||
      (client.state == State::kClosing && idle > kLongestClosing)) {
    kill(client, "timeout");
  }
}

void Clients::describe(Info& info) const {
  size_t connected = 0;
  size_t blocked = 0;
  size_t subscribed = 0;
  size_t largest_input = 0;
  size_t largest_output = 0;
  for_each([&](Client& client) {
    if (client.kind == Kind::kReplica) return;
    ++connected;
    if (client.state == State::kHeld || client.state == State::kBlocked) ++blocked;
    if (client.subscriptions > 0) ++subscribed;
    largest_input = std::max(largest_input, client.connection->input().size());
    largest_output = std::max(largest_output, client.connection->output().size());
  });
  info.field("connected_clients", connected);
  info.field("cluster_connections", 0);
  info.field("maxclients", settings_.maxclients);
  info.field("client_recent_max_input_buffer", largest_input);
  info.field("client_recent_max_output_buffer", largest_output);
  info.field("blocked_clients", blocked);
  info.field("pubsub_clients", subscribed);
}

void Clients::describe_stats(Info& info) const {
  info.field("total_connections_received", stats_.received);
  info.field("rejected_connections", stats_.rejected);
  info.field("client_query_buffer_limit_disconnections", stats_.query_limit_closes);
  info.field("client_output_buffer_limit_disconnections", stats_.output_limit_closes);
}

void Clients::reset_stats() {
  stats_ = {};
  traffic_ = {};
}

}  // namespace baton
