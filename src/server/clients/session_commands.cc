#include "server/clients/session_commands.h"

#include "replication/node.h"
#include "server/clients/greeting.h"

namespace baton {
namespace {

void echo(Call& call) { call.reply.bulk(call.args.next()); }

void select(Call& call) {
  const auto db = static_cast<size_t>(call.args.integer(INT32_MIN, INT32_MAX));
  if (db >= call.keyspace.database_count()) call.args.fail(errors::kNoSuchDatabase);
  if (call.bad_args()) return;
  client_of(call).db = db;
  call.reply.ok();
}

template <bool kReadsFromReplica>
void read_mode(Call& call) {
  client_of(call).reads_from_replica = kReadsFromReplica;
  call.reply.ok();
}

void client_id(Call& call) { call.reply.integer(client_of(call).id); }

void client_getname(Call& call) {
  const std::string& name = client_of(call).name;
  name.empty() ? call.reply.null() : call.reply.bulk(name);
}

void client_setname(Call& call) {
  if (!is_one_word(call.args.peek())) return call.reply.error(kBadClientName);
  client_of(call).name = call.args.next();
  call.reply.ok();
}

void client_setinfo(Call& call) {
  const auto attribute = call.args.next();
  const bool is_name = same_word(attribute, "lib-name");
  if (!is_name && !same_word(attribute, "lib-ver")) {
    return call.reply.error("ERR Unrecognized option '{}'", attribute);
  }
  if (!is_one_word(call.args.peek())) {
    return call.reply.error("ERR {} cannot contain spaces, newlines or special characters.",
                            attribute);
  }
  (is_name ? client_of(call).library_name : client_of(call).library_version) = call.args.next();
  call.reply.ok();
}

// Capabilities that we do not know are for later versions to know.
void client_capa(Call& call) {
  for (const auto capability : call.args.rest()) {
    client_of(call).follows_redirects |= same_word(capability, "redirect");
  }
  call.reply.ok();
}

void client_reply(Call& call) {
  Client::Replies& replies = client_of(call).replies;
  if (call.args.take("ON")) {
    replies = Client::Replies::kOn;
  } else if (call.args.take("OFF")) {
    replies = Client::Replies::kOff;
  } else if (!call.args.take("SKIP")) {
    return call.reply.error(errors::kSyntax);
  } else if (replies != Client::Replies::kOff) {
    replies = Client::Replies::kSkipNext;
  }
  call.reply.ok();
}

template <bool Client::*kSwitch>
void client_switch(Call& call) {
  const bool on = call.args.take("ON");
  if (!on && !call.args.take("OFF")) return call.reply.error(errors::kSyntax);
  client_of(call).*kSwitch = on;
  call.reply.ok();
}

}  // namespace

SessionCommands::SessionCommands(const Settings& settings, const Node& node, Clients& clients,
                                 Access& access)
    : settings_(settings), node_(node), clients_(clients), access_(access) {
  clients.on_open([this](Client& client) { admit(client); });
}

void SessionCommands::admit(Client& client) {
  access_.log_out(client);
  if (!settings_.protected_mode || !client.authenticated || client.is_local) return;
  client.reply().error(
      "DENIED Baton is running in protected mode: it has no password, so it serves only clients on "
      "its own machine. Set a password with requirepass, or, if no stranger can reach this port, "
      "set protected-mode to no.");
  clients_.close_after_replies(client);
}

bool SessionCommands::log_in(Client& client, Call& call, std::string_view user,
                             std::string_view password) {
  const bool right = access_.log_in(client, call.spec.name, user, password);
  if (!right) call.reply.error("WRONGPASS invalid username-password pair or user is disabled.");
  return right;
}

void SessionCommands::auth(Client& client, Call& call) {
  if (call.args.remaining() > 2) return call.reply.error(errors::kSyntax);
  if (call.args.remaining() == 1 && !access_.default_needs_password()) {
    return call.reply.error(kNoPasswordConfigured);
  }
  const auto user = call.args.remaining() == 2 ? call.args.next() : Users::kDefaultName;
  if (log_in(client, call, user, call.args.next())) call.reply.ok();
}

void SessionCommands::hello(Client& client, Call& call) {
  const Hello hello(call.args, client.protocol);
  if (call.bad_args()) return;
  const Request login = hello.credentials;
  if (!login.empty() && !log_in(client, call, login[0], login[1])) return;
  if (access_.needs_auth(client)) return call.reply.error(kHelloNeedsAuth);
  hello.accept(client, "standalone", node_.claims_primary() ? "master" : "replica");
}

void SessionCommands::reset(Client& client, Call& call) {
  for (const auto& hook : reset_hooks_) hook(client);
  client.db = 0;
  client.protocol = Protocol::kResp2;
  if (client.replies == Client::Replies::kOff) client.replies = Client::Replies::kOn;
  access_.log_out(client);
  client.reads_from_replica = client.no_touch = client.no_evict = false;
  client.name.clear();
  call.reply.status("RESET");
}

void SessionCommands::quit(Client& client, Call& call) {
  call.reply.ok();
  clients_.close_after_replies(client);
}

Family SessionCommands::commands() {
  using S = SessionCommands;
  constexpr CommandFlags kAnyTime = kLoading | kStale;
  constexpr CommandFlags kOwn = kAnyTime | kNoScript;
  constexpr CommandFlags kOpens = kOwn | kFast | kNoAuth | kAllowBusy;
  constexpr CommandFlags kEnds = kOpens | kNotQueued | kWhileSubscribed;
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"ping", ping, -1, kFast | kWhileSubscribed, {},
       "[message]", "Checks that the server answers."},
      {"echo", echo, 2, kFast | kAnyTime, {},
       "message", "Returns its argument."},
      {"select", select, 2, kFast | kAnyTime, {},
       "index:int", "Chooses the database."},
      {"auth", method<&S::auth>, -2, kOpens, {},
       "[username] password", "Logs in."},
      {"hello", method<&S::hello>, -1, kOpens, {},
       "[protover:int [AUTH username password] [SETNAME clientname]]",
       "Chooses the protocol, and describes the server."},
      {"reset", method<&S::reset>, 1, kEnds, {},
       "", "Makes the connection as it was when new."},
      {"quit", method<&S::quit>, -1, kEnds, {},
       "", "Closes the connection."},
      {"readonly", read_mode<true>, 1, kFast | kAnyTime, {},
       "", "Has a replica serve this connection's reads itself."},
      {"readwrite", read_mode<false>, 1, kFast | kAnyTime, {},
       "", "Undoes READONLY."},
      {"client|id", client_id, 2, kOwn, {},
       "", "Returns the connection's id."},
      {"client|getname", client_getname, 2, kOwn, {},
       "", "Returns the connection's name."},
      {"client|setname", client_setname, 3, kOwn, {},
       "connection-name", "Names the connection."},
      {"client|setinfo", client_setinfo, 4, kOwn, {},
       "(LIB-NAME libname|LIB-VER libver)", "Says which library the client uses."},
      {"client|capa", client_capa, -3, kOwn | kAllowBusy, {},
       "capability...", "With REDIRECT, has replicas answer with their primary's address."},
      {"client|reply", client_reply, 3, kOwn, {},
       "(ON|OFF|SKIP)", "Turns replies off, or skips the next."},
      {"client|no-touch", client_switch<&Client::no_touch>, 3, kOwn, {},
       "(ON|OFF)", "Keeps the connection's commands from counting as a use of keys."},
      {"client|no-evict", client_switch<&Client::no_evict>, 3, kOwn | kAdmin, {},
       "(ON|OFF)", "Exempts the connection from being closed to save memory."},
  });
  // clang-format on
  return {"connection", category::kConnection, kCommands, this};
}

}  // namespace baton
