#include "server/acl/access.h"

namespace baton {
namespace {

using Context = Access::Context;
using Reason = Denial::Reason;

// What one reason for a denial is called in the log, and in the errors of each context.
struct Wording {
  std::string_view logged;
  std::string_view direct;
  std::string_view in_transaction;
  std::string_view in_script;
};

constexpr Wording wording_of(Reason reason) {
  switch (reason) {
    case Reason::kCommand:
      return {"command", "", "execute the command or subcommand", "run this command or subcommand"};
    case Reason::kChannel:
      return {"channel", "channels", "access one of the channels used as arguments",
              "publish to the channel mentioned in the command"};
    default:
      return {"key", "keys", "touch the specified keys",
              "access at least one of the keys mentioned in the command arguments"};
  }
}

std::string sort_denial(std::string_view option) {
  return fmt::format("{} option of SORT denied due to insufficient ACL permissions.",
                     to_upper(option));
}

std::string error_for(const Command& command, Request request, Denial denial, Context context) {
  if (denial.reason == Reason::kAnyKey) return "ERR " + sort_denial(request[denial.index]);
  const Wording wording = wording_of(denial.reason);
  if (context == Context::kScript) {
    return fmt::format("ERR The user executing the script can't {}", wording.in_script);
  }
  if (context == Context::kTransaction) {
    return fmt::format(
        "NOPERM ACLs rules changed between the moment the transaction was accumulated and the EXEC "
        "call. This command is no longer allowed for the following reason: no permission to {}",
        wording.in_transaction);
  }
  if (denial.reason == Reason::kCommand) {
    return fmt::format("NOPERM this user has no permissions to run the '{}' command", command.name);
  }
  return fmt::format(
      "NOPERM this user has no permissions to access one of the {} used as arguments",
      wording.direct);
}

// The command, key or channel that was denied.
std::string_view object_of(const Command& command, Request request, Denial denial) {
  if (denial.reason == Reason::kCommand) return command.name;
  return request[denial.index + (denial.reason == Reason::kAnyKey ? 1 : 0)];
}

}  // namespace

void Access::log_out(Client& client) const {
  client.user = users_.default_user();
  client.authenticated = users_.default_is_open();
  client.credentials.reset();
}

bool Access::log_in(Client& client, std::string_view command, std::string_view name,
                    std::string_view password) {
  const auto user = users_.find(name);
  // A password is checked in any case, so that the time taken does not tell which users exist.
  const bool right = (user ? user : users_.default_user())->has_password(password);
  if (!user || !user->is_enabled() || (user->needs_password() && !right)) {
    ++denied_.auth;
    record(client, "auth", Context::kDirect, command, name);
    return false;
  }
  client.user = user;
  client.authenticated = true;
  client.credentials = {.user = std::string(name), .password = std::string(password)};
  return true;
}

std::string Access::refuse(const Client& client, const Command& command, Request request,
                           Denial denial, Context context) {
  if (denial.reason == Reason::kCommand) {
    ++denied_.command;
  } else {
    ++(denial.reason == Reason::kChannel ? denied_.channel : denied_.key);
  }
  record(client, wording_of(denial.reason).logged, context, object_of(command, request, denial),
         client.user->name());
  return error_for(command, request, denial, context);
}

void Access::record(const Client& client, std::string_view reason, Context context,
                    std::string_view object, std::string_view username) {
  std::string_view place = "toplevel";
  if (context == Context::kTransaction || client.transaction) place = "multi";
  if (context == Context::kScript) place = "lua";
  log_.add({reason, place, std::string(object), std::string(username)},
           client.connection ? describe_(client) : "", unix_now());
  log_.trim(settings_.acllog_max_len);
}

void Access::describe_stats(Info& info) const {
  info.field("acl_access_denied_auth", denied_.auth);
  info.field("acl_access_denied_cmd", denied_.command);
  info.field("acl_access_denied_key", denied_.key);
  info.field("acl_access_denied_channel", denied_.channel);
}

std::string explain(const Command& command, Request request, Denial denial) {
  if (denial.reason == Reason::kAnyKey) return sort_denial(request[denial.index]);
  return fmt::format("This user has no permissions to {} the '{}' {}",
                     denial.reason == Reason::kCommand ? "run" : "access",
                     object_of(command, request, denial), wording_of(denial.reason).logged);
}

}  // namespace baton
