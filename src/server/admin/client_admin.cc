#include "server/admin/client_admin.h"

#include <algorithm>

namespace baton {
namespace {

std::string_view type_of(const Client& client) {
  if (client.kind == Client::Kind::kPrimary) return "master";
  if (client.kind == Client::Kind::kReplica) return "replica";
  return client.subscriptions > 0 ? "pubsub" : "normal";
}

// Which clients CLIENT LIST or CLIENT KILL means.
struct Filter {
  void take_type(Args& args) {
    const auto word = args.next();
    type = to_lower(word);
    if (type == "slave") type = "replica";
    if (type == "primary") type = "master";
    if (type != "normal" && type != "master" && type != "replica" && type != "pubsub") {
      args.fail(fmt::format("ERR Unknown client type '{}'", word));
    }
  }

  void take_for_kill(Args& args, const Client& self, const Users& users) {
    if (args.take("ID", 1)) {
      ids = {static_cast<uint64_t>(
          args.integer(1, INT64_MAX, "ERR client-id should be greater than 0"))};
    } else if (args.take("TYPE", 1)) {
      take_type(args);
    } else if (args.take("ADDR", 1)) {
      peer = args.next();
    } else if (args.take("LADDR", 1)) {
      local = args.next();
    } else if (args.take("MAXAGE", 1)) {
      min_age = args.integer(1, INT64_MAX, "ERR maxage should be greater than 0");
    } else if (args.take("USER", 1)) {
      const auto name = args.next();
      user = users.find(name);
      if (!user) args.fail(fmt::format("ERR No such user '{}'", name));
    } else if (args.take("SKIPME", 1) &&
               (same_word(args.peek(), "yes") || same_word(args.peek(), "no"))) {
      spared = same_word(args.next(), "yes") ? &self : nullptr;
    } else {
      args.fail(errors::kSyntax);
    }
  }

  bool matches(const Client& client) const {
    return &client != spared && (type.empty() || type == type_of(client)) &&
           (ids.empty() || std::ranges::count(ids, client.id) > 0) &&
           (!user || user == client.user) && (!peer || *peer == client.connection->peer().text()) &&
           (!local || *local == client.connection->local().text()) &&
           (min_age == 0 || (monotonic_now() - client.created_at) / kSecond >= min_age);
  }

  std::string type;
  std::vector<uint64_t> ids;
  std::optional<std::string_view> peer;
  std::optional<std::string_view> local;
  std::shared_ptr<const User> user;
  int64_t min_age = 0;
  const Client* spared = nullptr;
};

}  // namespace

std::string ClientAdmin::flags_of(const Client& client) const {
  std::string flags;
  if (client.monitors) flags += 'O';
  if (client.kind == Client::Kind::kReplica) flags += 'S';
  if (client.kind == Client::Kind::kPrimary) flags += 'M';
  if (client.subscriptions > 0) flags += 'P';
  if (client.transaction) flags += 'x';
  if (client.state == Client::State::kBlocked || client.state == Client::State::kHeld) flags += 'b';
  if (watches_.any_changed(client)) flags += 'd';
  if (client.state == Client::State::kClosing) flags += 'c';
  if (client.connection->local().port == 0) flags += 'U';
  flags += tracking_.flags_of(client);
  if (client.reads_from_replica) flags += 'r';
  if (client.no_evict) flags += 'e';
  if (client.no_touch) flags += 'T';
  return flags.empty() ? "N" : flags;
}

std::string ClientAdmin::describe(const Client& client) const {
  io::Connection& connection = *client.connection;
  const Micros now = monotonic_now();
  const auto subscribed = [&](PubSub::Kind kind) {
    return pubsub_.subscriptions(client, kind).size();
  };
  const size_t input = connection.input().size();
  const size_t output = connection.output().size();
  return fmt::format(
      "id={} addr={} laddr={} fd={} name={} age={} idle={} flags={} db={} sub={} psub={} ssub={} "
      "multi={} qbuf={} qbuf-free={} argv-mem=0 multi-mem={} obl={} oll=0 omem={} tot-mem={} "
      "events={} cmd={} user={} redir={} resp={} lib-name={} lib-ver={}",
      client.id, connection.peer().text(), connection.local().text(), connection.descriptor(),
      client.name, (now - client.created_at) / kSecond, (now - client.active_at) / kSecond,
      flags_of(client), client.db, subscribed(PubSub::kChannel), subscribed(PubSub::kPattern),
      subscribed(PubSub::kShard), client.transaction ? std::ssize(client.transaction->queue) : -1,
      input, connection.input().capacity() - input,
      client.transaction ? client.transaction->memory : 0, output, output,
      Clients::memory_of(client), output > 0 ? "rw" : "r",
      client.last_command == nullptr ? "NULL" : client.last_command->name,
      client.user ? client.user->name() : "(superuser)", tracking_.redirection_of(client),
      static_cast<int>(client.protocol), client.library_name, client.library_version);
}

void ClientAdmin::info(Client& client, Call& call) const {
  if (!client.connection) return call.reply.error("ERR this client has no connection");
  call.reply.verbatim(describe(client) + '\n');
}

void ClientAdmin::list(Client& /*client*/, Call& call) {
  Filter filter;
  if (call.args.take("TYPE", 1)) {
    filter.take_type(call.args);
  } else if (call.args.take("ID", 1)) {
    while (call.args.more()) {
      filter.ids.push_back(static_cast<uint64_t>(call.args.integer("ERR Invalid client ID")));
    }
  }
  call.args.expect_end();
  if (call.bad_args()) return;
  std::string text;
  clients_.for_each([&](const Client& other) {
    if (filter.matches(other)) text += describe(other) + '\n';
  });
  call.reply.verbatim(text);
}

void ClientAdmin::kill(Client& client, Call& call) {
  const bool by_address_alone = call.args.remaining() == 1;
  Filter filter = by_address_alone ? Filter{.peer = call.args.next()} : Filter{.spared = &client};
  while (call.args.more()) filter.take_for_kill(call.args, client, users_);
  if (call.bad_args()) return;
  size_t killed = 0;
  clients_.for_each([&](Client& other) {
    if (!filter.matches(other)) return;
    clients_.kill(other, "CLIENT KILL");
    ++killed;
  });
  if (!by_address_alone) return call.reply.integer(killed);
  killed > 0 ? call.reply.ok() : call.reply.error("ERR No such client");
}

void ClientAdmin::pause(Client& /*client*/, Call& call) {
  if (call.args.remaining() > 2) return call.wrong_arity();
  const Micros duration = call.args.timeout_in_millis();
  const bool writes_only = call.args.take("WRITE");
  if (!writes_only && call.args.remaining() > 0 && !call.args.take("ALL")) {
    return call.reply.error("ERR CLIENT PAUSE mode must be WRITE or ALL");
  }
  if (call.bad_args()) return;
  pauses_.pause_for(writes_only ? Pauses::Scope::kWrites : Pauses::Scope::kEverything, duration);
  call.reply.ok();
}

void ClientAdmin::unpause(Client& /*client*/, Call& call) {
  pauses_.set(Pauses::Owner::kClientPause, Pauses::Scope::kNothing);
  call.reply.ok();
}

void ClientAdmin::unblock(Client& /*client*/, Call& call) {
  if (call.args.remaining() > 2) return call.wrong_arity();
  Client* blocked = blocking_.find(static_cast<uint64_t>(call.args.integer()));
  const bool with_error = call.args.take("ERROR");
  if (!with_error && call.args.remaining() > 0 && !call.args.take("TIMEOUT")) {
    return call.reply.error("ERR CLIENT UNBLOCK reason should be TIMEOUT or ERROR");
  }
  if (call.bad_args()) return;
  call.reply.integer(
      blocked != nullptr &&
      (with_error ? blocking_.fail(*blocked, "UNBLOCKED client unblocked via CLIENT UNBLOCK")
                  : blocking_.time_out(*blocked)));
}

Family ClientAdmin::commands() {
  using C = ClientAdmin;
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"client|info", method<&C::info>, 2, 0, {},
       "", "Describes this connection."},
      {"client|list", method<&C::list>, -2, kAdmin, {},
       "[TYPE (NORMAL|MASTER|REPLICA|PUBSUB)] [ID client-id:int...]", "Describes connections."},
      {"client|kill", method<&C::kill>, -3, kAdmin, {},
       "[ID client-id:int] [TYPE (NORMAL|MASTER|REPLICA|PUBSUB)] [USER username] [ADDR address] "
       "[LADDR local-address] [SKIPME (YES|NO)] [MAXAGE seconds:int]", "Closes connections."},
      {"client|pause", method<&C::pause>, -3, kAdmin, {},
       "timeout:int [WRITE|ALL]", "Holds commands for some milliseconds."},
      {"client|unpause", method<&C::unpause>, 2, kAdmin, {},
       "", "Ends CLIENT PAUSE, and no other pause."},
      {"client|unblock", method<&C::unblock>, -3, kAdmin, {},
       "client-id:int [TIMEOUT|ERROR]", "Ends another connection's blocking command."},
  });
  // clang-format on
  return {"connection", category::kConnection | kNoScript | kLoading | kStale, kCommands, this};
}

}  // namespace baton
