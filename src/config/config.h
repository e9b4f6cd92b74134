#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/pinned.h"
#include "config/configuration.h"
#include "config/setting.h"

namespace baton {

// The settings of a running server. Most components just read them when they need them. Those that
// must act on a change ask to be told.
class Config : Pinned {
 public:
  struct Change {
    const Setting* setting;
    std::string_view value;
  };
  using Reaction = std::function<Result<>()>;

  explicit Config(Configuration configuration) : running_(std::move(configuration)) {}

  // The reference stays valid, and follows changes.
  const Settings& settings() const { return settings_; }
  // For state that commands other than CONFIG SET change, such as the role.
  Settings& edit() { return settings_; }
  // The absolute path of the file that the server started with, or empty.
  const std::string& file() const { return running_.file; }
  const Configuration& running() const { return running_; }
  // Names a directive that has no effect in the log, unless it has been named before.
  void ignore(std::string_view name);

  // A name may be a pattern. If a reaction fails, the old values are restored and the reactions run
  // again.
  void on_change(std::initializer_list<std::string_view> names, Reaction reaction);
  // For what cannot fail, or cannot be undone. It runs once every reaction has succeeded.
  void after_change(std::initializer_list<std::string_view> names, std::function<void()> action);
  // All or nothing. The error is in CONFIG SET's words.
  Result<> set(std::span<const Change> changes);

 private:
  struct Subscription {
    std::vector<const Setting*> settings;
    Reaction react;
  };

  Configuration running_;
  Settings& settings_ = running_.settings;
  std::vector<Subscription> subscriptions_;
  std::vector<std::pair<std::vector<const Setting*>, std::function<void()>>> sequels_;
};

// Why CONFIG SET cannot change a setting, in its words.
Error config_set_error(std::string_view name, std::string_view cause);

}  // namespace baton
