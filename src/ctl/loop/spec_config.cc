#include "ctl/loop/spec_config.h"

#include <algorithm>
#include <array>

#include "base/text.h"
#include "config/file/interpret.h"
#include "config/file/line.h"
#include "config/setting.h"

namespace baton::ctl {
namespace {

using enum Item::Type;

// Each member has its own, or must do without.
constexpr auto kReserved = std::to_array<std::string_view>(
    {"port", "tls-port", "dir", "group-name", "group-store", "replicaof", "replica-announce-ip",
     "replica-announce-port", "daemonize", "include"});

// A value is one line of a configuration file, and a list is several.
Result<> add_directives(const std::string& path, const Item& item, std::vector<Directive>& all) {
  const Setting* setting = find_setting(item.key);
  const std::string name = setting == nullptr ? to_lower(item.key) : std::string(setting->name);
  const std::string place = fmt::format("{}:{}", path, item.line);
  if (std::ranges::count(kReserved, name) > 0) {
    return fail("{}: '{}' is for batonctl to choose, and cannot be in [config]", place, name);
  }
  const bool has_words = setting == nullptr || setting->has(Setting::kManyWords);
  const bool repeats = setting == nullptr || setting->has(Setting::kRepeats);
  if (item.type == kList && repeats && !item.items.empty()) {
    for (const Item& line : item.items) {
      if (auto added = add_directives(path, line, all); !added) return added;
    }
    return {};
  }
  if (item.type != kText && item.type != kInteger && item.type != kBoolean) {
    return fail("{}: '{}' must be text in quotes, a whole number, true or false", place, name);
  }
  auto values = has_words && !trim(item.text).empty() ? split_words(item.text) : Words{item.text};
  if (!values) return fail("{}: '{}' has unbalanced quotes", place, name);
  all.push_back({.place = place, .name = name, .values = std::move(*values)});
  return {};
}

bool listens_on(const Settings& settings, const std::string& host) {
  return std::ranges::any_of(settings.bind, [&](std::string_view bound) {
    if (bound.starts_with('-')) bound.remove_prefix(1);
    return bound == host || bound == "*" || bound == "0.0.0.0" || bound == "::*" || bound == "::";
  });
}

void add_line(Recipe& recipe, std::string_view name, const Words& values) {
  recipe.config += format_config_line(name, values) + "\n";
}

void take_implications(const Settings& settings, Spec& spec) {
  Recipe& recipe = spec.recipe;
  recipe.password = settings.requirepass;
  if (settings.masterauth.empty() && !recipe.password.empty()) {
    add_line(recipe, "masterauth", {recipe.password});
  }
  recipe.uses_tls = settings.tls_replication;
  if (settings.group_durability == Durability::kRequired) {
    spec.fewest_members = settings.group_sync_replicas + 1;
  }
  spec.store.user = settings.group_store_user;
  spec.store.password = settings.group_store_password;
  spec.store.ca_cert_file = settings.group_store_ca_cert_file;
  spec.store.cert_file = settings.group_store_cert_file;
  spec.store.key_file = settings.group_store_key_file;
}

}  // namespace

Result<> read_config(const std::string& path, const Item& table, Spec& spec) {
  std::vector<Directive> directives;
  for (const Item& item : table.items) {
    if (auto added = add_directives(path, item, directives); !added) return added;
  }
  const auto configuration = interpret(directives);
  if (!configuration) return configuration.failure();
  const Settings& settings = configuration->settings;

  add_line(spec.recipe, "group-name", {spec.name});
  add_line(spec.recipe, "group-store", {spec.store.location});
  for (const Directive& directive : directives) {
    const Setting* setting = find_setting(directive.name);
    if (directive.name == "bind" && !spec.driver && !listens_on(settings, spec.hosts[0])) {
      return fail("{}: 'bind' must include {}, which is the spec's host", directive.place,
                  spec.hosts[0]);
    }
    if (setting != nullptr && setting->has(Setting::kShared)) {
      spec.policy[directive.name] = setting->type.format(settings);
    } else if (directive.name != "group-discovery-port") {
      add_line(spec.recipe, directive.name, directive.values);
    } else if (settings.group_discovery_port == spec.first_port) {
      return fail("{}: 'group-discovery-port' cannot be first-port", directive.place);
    } else if (settings.group_discovery_port != 0) {
      spec.recipe.discovery_offset = settings.group_discovery_port - spec.first_port;
    }
  }
  take_implications(settings, spec);
  return {};
}

}  // namespace baton::ctl
