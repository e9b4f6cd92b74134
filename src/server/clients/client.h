#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "commands/call.h"
#include "io/connection.h"
#include "protocol/request_parser.h"
#include "replication/backlog.h"

namespace baton {

struct Command;
struct ReplicaTraits;
class User;

// What a client logged in with, kept to log in as it on the primary. It is never printed.
struct Credentials {
  std::string user;
  std::string password;
  bool operator==(const Credentials&) const = default;
};

// The commands between MULTI and EXEC.
struct Transaction {
  struct Queued {
    const Command* command;
    OwnedRequest request;
  };

  std::vector<Queued> queue;
  // What any of them is, and what all of them are.
  CommandFlags any_flags = 0;
  CommandFlags all_flags = ~CommandFlags{0};
  size_t memory = 0;
  // One was refused, so none may run.
  bool spoiled = false;
};

// One party that sends commands, and the state of its session that the request path reads.
// Components keep their own tables about it, and forget it when Clients says that it has closed.
class Client final : public Caller, Pinned {
 public:
  enum class Kind : uint8_t {
    kNormal,
    // Replication owns the connections of these two. They are here to be listed and killed, and
    // the primary's to run its commands.
    kReplica,
    kPrimary,
    // Has no connection: a script, or a file that is replayed.
    kInternal,
  };
  enum class State : uint8_t {
    kReady,
    // Its next command has not run, and waits in its input for a pause to end.
    kHeld,
    // Its command has run, and the reply is still to come.
    kBlocked,
    // Its replies are being written, and no more of its commands will run.
    kClosing,
    kClosed,
  };
  enum class Replies : uint8_t { kOn, kOff, kSkipNext };

  Client(uint64_t id, Kind kind, std::shared_ptr<io::Connection> connection)
      : id(id), kind(kind), connection(std::move(connection)) {}

  bool block(Wait wait) override;

  Buffer& output() { return kind == Kind::kNormal ? connection->output() : side_output; }
  Reply reply() { return {output(), protocol}; }
  // For a message that answers no command. It never lands inside a reply.
  Reply push();
  bool is_muted() const { return replies != Replies::kOn; }
  // A client that has just become a replica has another, shorter output.
  void drop_reply_if_muted(size_t reply_start) {
    if (is_muted() && reply_start < output().size()) output().truncate(reply_start);
  }
  // Has the output written, and the commands that are waiting in the input served.
  void resume();
  // Returns requests to the front of the input. Not while the input is being served.
  void put_back(std::string_view requests);

  const uint64_t id;
  Kind kind;
  State state = State::kReady;
  std::shared_ptr<io::Connection> connection;
  RequestParser parser;
  // Replies that go to no socket. For a normal client, pushes that came while a command ran.
  Buffer side_output;

  size_t db = 0;
  Protocol protocol = Protocol::kResp2;
  Replies replies = Replies::kOn;
  // Null only if it `replays`, or acts for another.
  std::shared_ptr<const User> user;
  // For a script's client: the one that called the script, and whose rights apply.
  const Client* acts_for = nullptr;
  // Empty until AUTH or HELLO has succeeded, and after RESET.
  std::optional<Credentials> credentials;
  bool authenticated = false;
  bool is_local = false;
  // Its commands have been accepted before, by a primary or on their way into a file.
  bool replays = false;
  bool follows_redirects = false;
  // It is another node, forwarding the commands of one of its clients.
  bool is_relay = false;
  // It has ever sent a data command.
  bool uses_data = false;
  // What was added to its output since Release last looked may show the effect of a write.
  bool saw_data = false;
  bool reads_from_replica = false;
  bool no_touch = false;
  bool no_evict = false;
  bool monitors = false;
  std::string name;
  std::string library_name;
  std::string library_version;
  std::shared_ptr<ReplicaTraits> replica_traits;

  std::unique_ptr<Transaction> transaction;
  size_t subscriptions = 0;
  // The end of the replication stream after its latest write.
  Offset write_offset = 0;

  // Set while one of its commands runs.
  bool running = false;
  bool may_block = false;
  std::unique_ptr<Wait> wants_to_wait;

  const Command* last_command = nullptr;
  Micros created_at = monotonic_now();
  Micros active_at = created_at;
  std::optional<int64_t> over_soft_limit_since;
};

// Makes a method `void f(Client&, Call&)` into a handler. The family's owner is the object.
template <auto kMethod>
void method(Call& call) {
  [&]<class Function, class Owner>(Function Owner::* /*unused*/) {
    (static_cast<Owner*>(call.owner)->*kMethod)(static_cast<Client&>(call.caller), call);
  }(kMethod);
}

// For handlers that need only the client.
inline Client& client_of(Call& call) { return static_cast<Client&>(call.caller); }

}  // namespace baton
