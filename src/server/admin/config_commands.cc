#include "server/admin/config_commands.h"

#include <algorithm>

#include "base/glob.h"
#include "config/file/rewrite.h"
#include "config/foreign.h"

namespace baton {

void ConfigCommands::get(Client& /*client*/, Call& call) {
  const Request patterns = call.args.rest();
  const auto start = call.reply.mark();
  size_t count = 0;
  const auto show = [&](std::string_view names, std::string_view value) {
    for (const std::string_view name : split(names, ' ')) {
      const auto matches = [&](auto pattern) { return glob_match_any_case(pattern, name); };
      if (name.empty() || std::ranges::none_of(patterns, matches)) continue;
      call.reply.bulk(name);
      call.reply.bulk(value);
      ++count;
    }
  };
  for (const Setting& setting : all_settings()) {
    const std::string value = setting.type.format(config_.settings());
    show(setting.name, value);
    show(setting.aliases, value);
  }
  for (const ForeignDirective& foreign : foreign_directives()) {
    if (foreign.actual) show(foreign.names, *foreign.actual);
  }
  call.reply.map_at(start, count);
}

void ConfigCommands::set(Client& client, Call& call) {
  if (call.args.remaining() % 2 != 0) return call.reply.error(errors::kSyntax);
  std::vector<Config::Change> changes;
  std::vector<std::string_view> ignored;
  while (call.args.more()) {
    const auto name = call.args.next();
    const auto value = call.args.next();
    if (const ForeignDirective* foreign = find_foreign_directive(name)) {
      if (!foreign->accepts(value)) {
        return call.reply.error("ERR {}", config_set_error(name, foreign->refusal()).message);
      }
      if (foreign->is_ignored()) ignored.push_back(name);
      continue;
    }
    const Setting* setting = find_setting(name);
    if (setting == nullptr) {
      return call.reply.error("ERR Unknown option or number of arguments for CONFIG SET - '{}'",
                              name);
    }
    if (setting->has(Setting::kProtected) &&
        !allows(config_.settings().enable_protected_configs, client.is_local)) {
      return call.reply.error("ERR {}",
                              config_set_error(name, "can't set protected config").message);
    }
    changes.push_back({.setting = setting, .value = value});
  }
  const auto result = config_.set(changes);
  if (!result) return call.reply.error("ERR {}", result.message());
  for (const std::string_view name : ignored) config_.ignore(name);
  call.reply.ok();
}

void ConfigCommands::rewrite(Client& /*client*/, Call& call) {
  if (config_.file().empty()) {
    return call.reply.error("ERR The server is running without a config file");
  }
  const UsersToSave users{.declarations = users_.declarations(),
                          .is_current = [&](const auto& words) { return users_.is_current(words); },
                          .default_needs_password = users_.default_user()->needs_password()};
  if (const auto result = rewrite_config_file(config_.running(), users); !result) {
    log::warning("CONFIG REWRITE failed: {}", result.message());
    return call.reply.error("ERR Rewriting config file: {}", result.message());
  }
  log::notice("CONFIG REWRITE saved the settings in {}", config_.file());
  call.reply.ok();
}

void ConfigCommands::resetstat(Client& /*client*/, Call& call) {
  for (const auto& hook : reset_hooks_) hook();
  call.reply.ok();
}

Family ConfigCommands::commands() {
  using C = ConfigCommands;
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"config|get", method<&C::get>, -3, 0, {},
       "parameter:pattern...", "Returns settings."},
      {"config|set", method<&C::set>, -4, 0, {},
       "(parameter value)...", "Changes settings: all of them, or none."},
      {"config|rewrite", method<&C::rewrite>, 2, 0, {},
       "", "Saves the settings, the role and the users in the configuration file."},
      {"config|resetstat", method<&C::resetstat>, 2, 0, {},
       "", "Sets INFO's counters to zero."},
  });
  // clang-format on
  return {"server", kAdmin | kNoScript | kLoading | kStale, kCommands, this};
}

}  // namespace baton
