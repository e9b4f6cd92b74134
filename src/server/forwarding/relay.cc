#include "server/forwarding/relay.h"

#include <algorithm>

#include "base/log.h"
#include "server/forwarding/notice.h"

namespace baton {
namespace {

constexpr size_t kMostBytesInFlight = 4 * kMiB;
// A handoff, or a chain of them, is followed without delay. Beyond that something is wrong.
constexpr int kPromptAttempts = 4;
constexpr Micros kRest = 20 * kMillisecond;

// A stock server does not know HELLO's option, or HELLO at all. Any other error is a real refusal.
bool is_stock_greeting(std::string_view reply) {
  return reply.starts_with("-ERR") && !reply.starts_with("-ERR max number of clients");
}

std::string_view error_text_of(std::string_view reply) { return trim(reply.substr(1)); }

}  // namespace

Relay::Relay(Shared& shared, Client& client)
    : shared_(shared), client_(client), rest_(shared.network.loop(), [this] {
        resting_ = false;
        wake_client();
      }) {}

Verdict Relay::offer(const Command& command, Request request) {
  if (!refusal_.empty()) return Verdict::refuse(std::exchange(refusal_, {}));
  if (!connection_ && monotonic_now() < refuse_until_) {
    return Verdict::refuse(
        "MASTERDOWN No primary could be reached within replica-forward-timeout.");
  }
  if (!prepare(command)) {
    if (!busy() && !waiting_since_) waiting_since_ = monotonic_now();
    hold_client();
    return {.kind = Verdict::Kind::kHold};
  }
  send(command, request);
  return {.kind = Verdict::Kind::kForward};
}

// Returns whether the command can go now. If not, the client is woken when it might.
bool Relay::prepare(const Command& command) {
  if (busy()) return !stale_ && !transaction_ && requests_.size() < kMostBytesInFlight;
  if (resting_ || dial_ || !preparing_.empty()) return false;
  const bool unfit =
      session_.credentials != client_.credentials || (session_.in_multi && !command.is_exec());
  if (connection_ && (stale_ || unfit)) {
    // That may spoil a WATCH, and so change what is to be done.
    disconnect();
    resting_ = true;
    rest_.start(0);
    return false;
  }
  connection_ ? align_session(command) : connect();
  return connection_ && preparing_.empty();
}

void Relay::connect() {
  session_ = {.credentials = client_.credentials};
  stale_ = false;
  dial_.emplace(shared_.network, shared_.route.primary().value_or(io::Endpoint{}),
                [this](Result<std::shared_ptr<io::Connection>> connection) {
                  dial_.reset();
                  if (!connection) return on_close(connection.error());
                  connection_ = std::move(*connection);
                  connection_->set_handler(*this);
                  connection_->count_in(shared_.clients.traffic());
                  wake_client();
                });
}

void Relay::align_session(const Command& command) {
  const auto ask = [&](Preparation kind, std::initializer_list<std::string_view> request) {
    write_request(connection_->output(), request);
    connection_->flush_soon();
    preparing_.push_back(kind);
  };
  const NumberText protocol(static_cast<int>(client_.protocol));
  if (!std::exchange(session_.greeted, true)) {
    // The primary checks the user's rights itself, so forwarding can add none.
    if (const auto& login = session_.credentials) {
      ask(Preparation::kOther, {"AUTH", login->user, login->password});
    }
    return ask(Preparation::kGreeting, {"HELLO", protocol, notice::kHelloOption});
  }
  if (std::exchange(session_.protocol, client_.protocol) != client_.protocol) {
    ask(Preparation::kOther, {"HELLO", protocol});
  }
  if (std::exchange(session_.db, client_.db) != client_.db) {
    ask(Preparation::kOther, {"SELECT", NumberText(client_.db)});
  }
  if (session_.watching && !shared_.watches.is_watching(client_)) {
    session_.watching = false;
    ask(Preparation::kOther, {"UNWATCH"});
  }
  // Were MULTI refused, commands sent behind it would run one by one.
  if (command.is_exec() && !std::exchange(session_.in_multi, true))
    ask(Preparation::kOther, {"MULTI"});
}

void Relay::on_prepared(std::string_view reply) {
  const Preparation kind = preparing_.front();
  preparing_.pop_front();
  const bool failed = reply.starts_with('-');
  if (kind == Preparation::kGreeting) {
    is_baton_ = !failed;
    if (is_baton_) session_.protocol = client_.protocol;
  }
  if (failed && (kind != Preparation::kGreeting || !is_stock_greeting(reply))) {
    refusal_ = error_text_of(reply);
    waiting_since_.reset();
    disconnect();
  }
  if (preparing_.empty()) wake_client();
}

void Relay::send(const Command& command, Request request) {
  Buffer& out = connection_->output();
  if (command.is_exec()) {
    transaction_ = std::move(client_.transaction);
    transaction_was_watching_ = std::exchange(session_.watching, false);
    session_.in_multi = false;
    shared_.watches.unwatch(client_);
    replies_to_skip_ = transaction_->queue.size();
    for (const auto& queued : transaction_->queue) write_request(out, queued.request.view());
  } else if (command.has(kNotQueued)) {
    session_.watching = true;
    shared_.watches.watch_elsewhere(client_);
  }
  if (!busy()) last_heard_ = monotonic_now();
  const size_t start = requests_.size();
  write_request(requests_, request);
  out.append(requests_.view().substr(start));
  connection_->flush_soon();
  in_flight_.push_back(
      {.command = &command, .request_size = requests_.size() - start, .muted = client_.is_muted()});
  if (shared_.tracking.tracks(client_)) {
    for_each_awaited(
        [&](const Command& read, Request words) {
          shared_.tracking.before_remote_read(client_, read, words);
        },
        command, request);
  }
}

// The command itself, or if it is EXEC, those of its transaction.
void Relay::for_each_awaited(FunctionRef<void(const Command&, Request)> visit,
                             const Command& command, Request request) const {
  if (!command.is_exec()) return visit(command, request);
  for (const auto& queued : transaction_->queue) visit(*queued.command, queued.request.view());
}

void Relay::on_input() {
  last_heard_ = monotonic_now();
  // Disconnecting retires the connection, which keeps its input alive for the turn.
  Buffer& input = connection_->input();
  while (connection_) {
    const auto size = scanner_.scan(input.view());
    if (!size) return on_close(size.error());
    if (*size == 0) break;
    const std::string_view reply = input.view().substr(0, *size);
    input.consume(*size);
    if (reply.starts_with('>')) {
      on_push(reply);
    } else if (!preparing_.empty()) {
      on_prepared(reply);
    } else if (busy()) {
      on_reply(reply);
    } else {
      return on_close({"it replied to nothing"});
    }
  }
  if (!connection_) return;
  throttled_ = shared_.clients.is_congested(client_);
  connection_->set_reading(!throttled_);
  requests_.shrink();
  if (stale_ && !busy()) disconnect();
  if (preparing_.empty() && requests_.size() < kMostBytesInFlight / 2) wake_client();
}

void Relay::on_reply(std::string_view reply) {
  if (replies_to_skip_ > 0) {
    --replies_to_skip_;
    return;
  }
  const Sent sent = in_flight_.front();
  in_flight_.pop_front();
  if (!sent.muted) client_.output().append(reply);
  client_.connection->flush_soon();
  client_.active_at = last_heard_;
  ++shared_.commands_answered;
  waiting_since_.reset();
  attempts_ = 0;
  // Redis does not say that it has stepped down, other than by refusing.
  stale_ |= !is_baton_ && reply.starts_with("-READONLY");

  if (shared_.tracking.tracks(client_)) {
    RequestBatch batch;
    RequestParser().parse(requests_.view(), {.longest_bulk = UINT32_MAX}, 1, batch);
    for_each_awaited(
        [&](const Command& read, Request words) {
          shared_.tracking.after_remote_read(client_, read, words);
        },
        *sent.command, batch[0]);
  }
  requests_.consume(sent.request_size);
  if (transaction_) finish_transaction(reply);
}

// A SELECT in it has moved the primary's end of the session, and must move ours.
void Relay::finish_transaction(std::string_view reply) {
  const auto transaction = std::move(transaction_);
  if (!reply.starts_with('*') || reply.starts_with("*-1")) return;
  for (const auto& [command, request] : transaction->queue) {
    if (command->name != "select") continue;
    const auto db = static_cast<size_t>(parse_int(request.view()[1]).value_or(-1));
    if (db < shared_.settings.databases) client_.db = db;
    session_.db = SIZE_MAX;
  }
}

void Relay::on_push(std::string_view push) {
  const auto moved = notice::parse_moved(push);
  if (!moved) return;
  shared_.route.learn(moved->primary);
  take_back(moved->retry);
  disconnect();
  try_again_later();
}

void Relay::take_back(std::string_view retry) {
  if (!busy()) return;
  const Sent& first = in_flight_.front();
  if (first.muted && !client_.is_muted()) client_.replies = Client::Replies::kSkipNext;
  if (!retry.empty()) {
    requests_.consume(first.request_size);
    requests_.insert(0, retry);
    attempts_ = 0;
    waiting_since_.reset();
  }
  client_.put_back(std::exchange(requests_, {}).view());
  if (transaction_) {
    client_.transaction = std::move(transaction_);
    if (transaction_was_watching_) shared_.watches.spoil(client_);
  }
  in_flight_.clear();
  replies_to_skip_ = 0;
  if (client_.state == Client::State::kReady) hold_client();
}

void Relay::on_close(const Error& why) {
  const bool lost_commands = busy();
  disconnect();
  shared_.route.learn(std::nullopt);
  if (!lost_commands) return try_again_later();
  log::notice("Closing client {}: its forwarded commands got no answer: {}", client_.id,
              why.message);
  in_flight_.clear();
  shared_.clients.close_after_replies(client_);
}

void Relay::disconnect() {
  dial_.reset();
  if (connection_) {
    connection_->close();
    shared_.network.loop().retire(std::move(connection_));
  }
  if (std::exchange(session_.watching, false) && shared_.watches.is_watching(client_)) {
    shared_.watches.spoil(client_);
  }
  preparing_.clear();
  scanner_ = {};
  throttled_ = false;
}

void Relay::stop() {
  disconnect();
  rest_.stop();
  wake_client();
}

void Relay::try_again_later() {
  resting_ = true;
  rest_.start(++attempts_ <= kPromptAttempts ? 0 : kRest);
}

void Relay::wake_client() {
  if (client_.state == Client::State::kHeld) client_.resume();
}

void Relay::on_role_change() {
  stale_ = true;
  refuse_until_ = 0;
  promoted_at_ = shared_.settings.replicaof ? std::nullopt : std::optional(monotonic_now());
  // Closing thousands would prolong the handoff, so one that nothing depends on is left for later.
  const bool is_at_rest = connection_ && preparing_.empty() && !session_.watching;
  if (!busy() && !is_at_rest) disconnect();
  wake_client();
}

bool Relay::close_if_stale() {
  if (!connection_ || !stale_ || busy()) return false;
  disconnect();
  return true;
}

void Relay::tick(Micros now) {
  const Micros timeout = shared_.settings.replica_forward_timeout * kMillisecond;
  if (throttled_) {
    last_heard_ = now;
    connection_->wake();
  }
  if (busy()) {
    client_.active_at = now;
    // Redis sends no sign of life while a command is blocked.
    const bool may_be_silent =
        !is_baton_ && in_flight_.front().command->has(kBlocking | kForPrimary);
    if (now - last_heard_ > timeout && !may_be_silent) return on_close({"the primary has stalled"});
    if (promoted_at_ && now - *promoted_at_ > timeout) on_close({"this node is the primary now"});
  } else if (client_.state != Client::State::kHeld && client_.connection->input().empty()) {
    waiting_since_.reset();
  } else if (waiting_since_ && now - *waiting_since_ > timeout) {
    disconnect();
    shared_.route.learn(std::nullopt);
    waiting_since_.reset();
    // The rest of a pipeline has waited just as long.
    refuse_until_ = now + kRest;
    wake_client();
  }
}

}  // namespace baton
