#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "io/network.h"
#include "protocol/reply_reader.h"
#include "server/dispatch/verdict.h"
#include "server/dispatch/watches.h"
#include "server/pubsub/tracking.h"

namespace baton {

// Where this replica believes the primary to be. It may know better than its own `replicaof`, when
// that names a node that has since become a replica too.
class Route {
 public:
  explicit Route(const ReplicationSettings& settings) : settings_(settings) {}

  std::optional<io::Endpoint> primary() const { return learned_ ? learned_ : settings_.replicaof; }
  void learn(std::optional<io::Endpoint> primary) { learned_ = std::move(primary); }

 private:
  const ReplicationSettings& settings_;
  std::optional<io::Endpoint> learned_;
};

// One client's own connection to the primary.
//
// A command is sent once. It is taken back, and goes through the gate again, only when the primary
// itself says that it has not run. If the connection fails with commands in flight, the client is
// closed, because neither a reply nor an error would be known to be true.
//
// Only commands that belong on the primary are sent, and all others wait until those are answered.
// So the session cannot change while anything is in flight, and a transaction is always the first.
class Relay final : private io::Connection::Handler, Pinned {
 public:
  struct Shared {
    io::Network& network;
    const Settings& settings;
    Clients& clients;
    Watches& watches;
    Tracking& tracking;
    Route route;
    uint64_t commands_answered = 0;
  };

  Relay(Shared& shared, Client& client);

  // Sends the command, or has it wait, or refuses it.
  Verdict offer(const Command& command, Request request);
  bool busy() const { return !in_flight_.empty(); }
  // Has the client wait until something changes here.
  void hold_client() { client_.state = Client::State::kHeld; }

  // The connection may lead to the wrong node now, so no further command is sent on it. If this
  // node is the primary, commands that stay blocked over there are not waited for either.
  void on_role_change();
  // Closes such a connection if it is idle, and returns whether it did.
  bool close_if_stale();
  void tick(Micros now);
  // For good.
  void stop();

 private:
  // What the primary's end of the connection has been told.
  struct Session {
    std::optional<Credentials> credentials;
    bool greeted = false;
    Protocol protocol = Protocol::kResp2;
    size_t db = 0;
    bool watching = false;
    bool in_multi = false;
  };
  // A request of our own, whose reply must be good before any of the client's may follow.
  enum class Preparation : uint8_t { kGreeting, kOther };
  struct Sent {
    const Command* command;
    size_t request_size;
    bool muted;
  };

  void on_input() override;
  void on_close(const Error& why) override;

  bool prepare(const Command& command);
  void connect();
  void align_session(const Command& command);
  void send(const Command& command, Request request);
  void for_each_awaited(FunctionRef<void(const Command&, Request)> visit, const Command& command,
                        Request request) const;
  void on_prepared(std::string_view reply);
  void on_reply(std::string_view reply);
  void on_push(std::string_view push);
  void finish_transaction(std::string_view reply);
  void take_back(std::string_view retry);
  void disconnect();
  void try_again_later();
  void wake_client();

  Shared& shared_;
  Client& client_;
  std::optional<io::Dial> dial_;
  std::shared_ptr<io::Connection> connection_;
  ReplyScanner scanner_;
  Session session_;
  bool is_baton_ = false;
  bool stale_ = false;
  bool throttled_ = false;

  std::deque<Preparation> preparing_;
  std::deque<Sent> in_flight_;
  // The requests of `in_flight_`. For a transaction that is only its EXEC, and the replies to its
  // other commands, all QUEUED, are skipped.
  Buffer requests_;
  std::unique_ptr<Transaction> transaction_;
  bool transaction_was_watching_ = false;
  size_t replies_to_skip_ = 0;

  Micros last_heard_ = 0;
  std::optional<Micros> waiting_since_;
  std::optional<Micros> promoted_at_;
  int attempts_ = 0;
  io::Timer rest_;
  bool resting_ = false;
  std::string refusal_;
  Micros refuse_until_ = 0;
};

}  // namespace baton
