#include "server/admin/config_commands.h"

#include <algorithm>

#include "base/glob.h"

namespace baton {

void ConfigCommands::get(Client& /*client*/, Call& call) {
  const Request patterns = call.args.rest();
  const auto start = call.reply.mark();
  size_t count = 0;
  for (const Setting& setting : all_settings()) {
    auto names = split(setting.aliases, ' ');
    names.insert(names.begin(), setting.name);
    for (const std::string_view name : names) {
      const auto matches = [&](auto pattern) { return glob_match_any_case(pattern, name); };
      if (name.empty() || std::ranges::none_of(patterns, matches)) continue;
      call.reply.bulk(name);
      call.reply.bulk(setting.type.format(config_.settings()));
      ++count;
    }
  }
  call.reply.map_at(start, count);
}

void ConfigCommands::set(Client& client, Call& call) {
  if (call.args.remaining() % 2 != 0) return call.reply.error(errors::kSyntax);
  std::vector<Config::Change> changes;
  while (call.args.more()) {
    const auto name = call.args.next();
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
    changes.push_back({.setting = setting, .value = call.args.next()});
  }
  const auto result = config_.set(changes);
  result ? call.reply.ok() : call.reply.error("ERR {}", result.message());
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
      {"config|resetstat", method<&C::resetstat>, 2, 0, {},
       "", "Sets INFO's counters to zero."},
  });
  // clang-format on
  return {"server", kAdmin | kNoScript | kLoading | kStale, kCommands, this};
}

}  // namespace baton
