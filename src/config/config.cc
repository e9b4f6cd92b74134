#include "config/config.h"

#include <algorithm>

#include "base/check.h"
#include "base/glob.h"
#include "base/text.h"

namespace baton {
namespace {

Result<> assign(Settings& settings, const Config::Change& change) {
  const Setting& setting = *change.setting;
  if (setting.has(Setting::kFixed)) return fail("can't set immutable config");
  std::vector<std::string> words = {std::string(change.value)};
  if (setting.has(Setting::kManyWords) && !trim(change.value).empty()) {
    auto split = split_words(change.value);
    if (!split) return fail("unbalanced quotes");
    words = std::move(*split);
  }
  return setting.type.parse(settings, words);
}

std::vector<const Setting*> settings_named(std::initializer_list<std::string_view> names) {
  std::vector<const Setting*> settings;
  for (const std::string_view name : names) {
    const size_t before = settings.size();
    for (const Setting& setting : all_settings()) {
      if (glob_match(name, setting.name)) settings.push_back(&setting);
    }
    BATON_CHECK(settings.size() > before);
  }
  return settings;
}

}  // namespace

void Config::on_change(std::initializer_list<std::string_view> names, Reaction reaction) {
  subscriptions_.push_back({settings_named(names), std::move(reaction)});
}

void Config::after_change(std::initializer_list<std::string_view> names,
                          std::function<void()> action) {
  sequels_.emplace_back(settings_named(names), std::move(action));
}

void Config::ignore(std::string_view name) {
  const auto [known, is_new] = running_.ignored.insert(to_lower(name));
  if (is_new) log::notice("{}", describe_ignored({*known}));
}

Result<> Config::set(std::span<const Change> changes) {
  Settings other = settings_;
  std::vector<const Setting*> changed;
  for (const Change& change : changes) {
    const Setting& setting = *change.setting;
    auto assigned = assign(other, change);
    if (settings_.in_group() && setting.has(Setting::kShared))
      assigned = fail("in a group, use GROUP SET");
    if (settings_.in_group() && setting.has(Setting::kBeforeGroup))
      assigned = fail("it is fixed once the node is in a group");
    if (std::ranges::count(changes, &setting, &Change::setting) > 1) {
      assigned = fail("duplicate parameter");
    }
    if (!assigned) return tl::unexpected(config_set_error(setting.name, assigned.message()));
    if (setting.has(Setting::kRenews) ||
        setting.type.format(other) != setting.type.format(settings_)) {
      changed.push_back(&setting);
    }
  }

  std::swap(settings_, other);
  std::vector<const Subscription*> reacted;
  for (const Subscription& subscription : subscriptions_) {
    const auto cause = std::ranges::find_first_of(changed, subscription.settings);
    if (cause == changed.end()) continue;
    reacted.push_back(&subscription);
    const auto result = subscription.react();
    if (result) continue;
    std::swap(settings_, other);
    for (const Subscription* undone : reacted) {
      if (const auto back = undone->react(); !back) {
        log::warning("Could not go back to the earlier settings: {}", back.message());
      }
    }
    return tl::unexpected(config_set_error((*cause)->name, result.message()));
  }
  for (const auto& [causes, action] : sequels_) {
    if (std::ranges::find_first_of(changed, causes) != changed.end()) action();
  }
  return {};
}

Error config_set_error(std::string_view name, std::string_view cause) {
  return {fmt::format("CONFIG SET failed (possibly related to argument '{}') - {}", name, cause)};
}

}  // namespace baton
