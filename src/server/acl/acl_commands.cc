#include "server/acl/acl_commands.h"

#include <algorithm>

#include "base/random.h"
#include "commands/categories.h"
#include "protocol/fields.h"

namespace baton {
namespace {

using Parts = AclCommands::Parts;

const Parts& parts_of(const Call& call) { return *static_cast<const Parts*>(call.owner); }

// For subcommands whose one argument is optional. Replies if there are more.
bool too_many_arguments(Call& call) {
  if (call.args.remaining() <= 1) return false;
  call.reply.error("ERR unknown subcommand or wrong number of arguments for '{}'. Try ACL HELP.",
                   call.args[1]);
  return true;
}

void write_selector(Reply& reply, const Selector& selector) {
  write_field(reply, "commands", selector.describe_commands());
  write_field(reply, "keys", selector.describe_keys());
  write_field(reply, "channels", selector.describe_channels());
}

void whoami(Call& call) {
  const auto& user = client_of(call).user;
  user ? call.reply.bulk(user->name()) : call.reply.null();
}

void genpass(Call& call) {
  if (too_many_arguments(call)) return;
  const int64_t bits = call.args.more() ? call.args.integer() : 256;
  if (bits <= 0 || bits > 4096) {
    call.args.fail(
        "ERR ACL GENPASS argument must be the number of bits for the output password, a positive "
        "number up to 4096");
  }
  if (call.bad_args()) return;
  std::string bytes(static_cast<size_t>(bits + 7) / 8, '\0');
  fill_with_entropy(bytes);
  call.reply.bulk(to_hex(bytes).substr(0, static_cast<size_t>(bits + 3) / 4));
}

// Whether its user is gone, or may no longer hear all that it has subscribed to.
bool is_revoked(const Parts& parts, const Client& client) {
  if (!client.user) return false;
  if (parts.users.find(client.user->name()) != client.user) return true;
  for (const PubSub::Kind kind : {PubSub::kChannel, PubSub::kPattern, PubSub::kShard}) {
    for (const std::string& name : parts.pubsub.subscriptions(client, kind)) {
      if (!client.user->allows_channel(name, kind == PubSub::kPattern)) return true;
    }
  }
  return false;
}

void close_revoked_clients(const Parts& parts) {
  parts.clients.for_each([&](Client& client) {
    if (is_revoked(parts, client)) parts.clients.kill(client, "its user's rights were revoked");
  });
}

void finish_change(Call& call, const Result<>& outcome) {
  if (!outcome) return call.reply.error("ERR {}", outcome.message());
  call.reply.ok();
  close_revoked_clients(parts_of(call));
}

void setuser(Call& call) {
  const auto name = call.args.next();
  finish_change(call, parts_of(call).users.set(name, call.args.rest()));
}

void getuser(Call& call) {
  const auto user = parts_of(call).users.find(call.args.next());
  Reply& reply = call.reply;
  if (!user) return reply.null();
  reply.map(6);
  const std::vector<std::string> flags = user->flags();
  reply.bulk("flags");
  reply.set(flags.size());
  for (const std::string& flag : flags) reply.bulk(flag);
  reply.bulk("passwords");
  reply.bulks(user->password_hashes());
  write_selector(reply, user->selectors().front());
  reply.bulk("selectors");
  reply.array(user->selectors().size() - 1);
  for (const Selector& selector : user->selectors().subspan(1)) {
    reply.map(3);
    write_selector(reply, selector);
  }
}

void deluser(Call& call) {
  const Request names = call.args.rest();
  if (std::ranges::count(names, Users::kDefaultName) > 0) {
    return call.reply.error("ERR The 'default' user cannot be removed");
  }
  size_t removed = 0;
  for (const auto name : names) removed += parts_of(call).users.remove(name) ? 1 : 0;
  call.reply.integer(removed);
  close_revoked_clients(parts_of(call));
}

void list_rules(Call& call) {
  call.reply.array(parts_of(call).users.all().size());
  for (const auto& [name, user] : parts_of(call).users.all()) call.reply.bulk(user->describe());
}

void list_names(Call& call) {
  call.reply.array(parts_of(call).users.all().size());
  for (const auto& [name, user] : parts_of(call).users.all()) call.reply.bulk(name);
}

void cat(Call& call) {
  if (too_many_arguments(call)) return;
  if (!call.args.more()) return call.reply.bulks(category_names());
  const auto category = category_named(call.args.peek());
  if (!category) return call.reply.error("ERR Unknown category '{}'", call.args.peek());
  std::vector<std::string_view> names;
  for (const Command& command : parts_of(call).table.all()) {
    if ((categories_of(command.flags) & *category) != 0) names.push_back(command.name);
  }
  call.reply.bulks(names);
}

void dryrun(Call& call) {
  const auto name = call.args.next();
  const auto user = parts_of(call).users.find(name);
  if (!user) return call.reply.error("ERR User '{}' not found", name);
  const Request request = call.args.rest();
  const Command* command = parts_of(call).table.find(request);
  if (command == nullptr) return call.reply.error("ERR Command '{}' not found", request[0]);
  if (!command->accepts(request.size())) return call.reply.error(wrong_arity_error(*command));
  const auto denial = user->check(*command, request);
  denial ? call.reply.bulk(explain(*command, request, *denial)) : call.reply.ok();
}

void show_log(Call& call) {
  if (too_many_arguments(call)) return;
  if (call.args.take("RESET")) {
    parts_of(call).log.trim(0);
    return call.reply.ok();
  }
  const int64_t count = call.args.more() ? call.args.integer() : 10;
  if (call.bad_args()) return;
  parts_of(call).log.trim(parts_of(call).settings.acllog_max_len);
  parts_of(call).log.write(call.reply, static_cast<size_t>(std::max<int64_t>(count, 0)),
                           unix_now());
}

bool lacks_file(Call& call) {
  if (!parts_of(call).settings.aclfile.empty()) return false;
  call.reply.error(
      "ERR This Redis instance is not configured to use an ACL file. Name one with the aclfile "
      "directive, or keep users in the configuration file.");
  return true;
}

void load(Call& call) {
  if (!lacks_file(call)) finish_change(call, parts_of(call).users.load());
}

void save(Call& call) {
  if (lacks_file(call)) return;
  call.reply.outcome(parts_of(call).users.save());
}

}  // namespace

Family AclCommands::commands() {
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"acl|setuser", setuser, -3, kAdmin, {},
       "username [rule...]", "Creates or changes a user: by all of the rules, or by none."},
      {"acl|getuser", getuser, 3, kAdmin, {},
       "username", "Describes a user."},
      {"acl|deluser", deluser, -3, kAdmin, {},
       "username...", "Removes users, and closes their connections."},
      {"acl|list", list_rules, 2, kAdmin, {},
       "", "Gives every user as a line of rules."},
      {"acl|users", list_names, 2, kAdmin, {},
       "", "Lists the names of users."},
      {"acl|whoami", whoami, 2, 0, {},
       "", "Returns the name of this connection's user."},
      {"acl|cat", cat, -2, 0, {},
       "[category]", "Lists the categories, or the commands in one."},
      {"acl|genpass", genpass, -2, 0, {},
       "[bits:int]", "Makes up a password."},
      {"acl|dryrun", dryrun, -4, kAdmin, {},
       "username command [arg...]", "Says whether a user may run a command, and does not run it."},
      {"acl|log", show_log, -2, kAdmin, {},
       "[count:int|RESET]", "Returns or forgets the latest denials."},
      {"acl|load", load, 2, kAdmin, {},
       "", "Replaces all users with those of the ACL file, unless that has an error."},
      {"acl|save", save, 2, kAdmin, {},
       "", "Writes all users to the ACL file."},
  });
  // clang-format on
  return {"server", kNoScript | kLoading | kStale, kCommands, &parts_};
}

}  // namespace baton
