#pragma once

#include <map>
#include <memory>
#include <string>

#include "config/settings.h"
#include "io/file.h"
#include "server/acl/user.h"

namespace baton {

// All users, by name. A user is changed in place, so whoever holds one sees its current rights; one
// that is removed loses them all. A change is made whole or not at all.
class Users : Pinned {
 public:
  using ByName = std::map<std::string, std::shared_ptr<User>, std::less<>>;

  static constexpr std::string_view kDefaultName = "default";

  // Clears `requirepass` in the settings when it stops being a password of the default user.
  Users(const CommandTable& table, Settings& settings, io::FileSystem& files)
      : table_(table), settings_(settings), files_(files) {}

  // Reads `aclfile` or the `user` directives. Call it first, and once the table is complete.
  Result<> start();

  const ByName& all() const { return users_; }
  // Null if there is none.
  std::shared_ptr<const User> find(std::string_view name) const;
  const std::shared_ptr<const User>& default_user() const { return default_; }
  // Whether a client that has not logged in may act as the default user.
  bool default_is_open() const { return default_->is_enabled() && !default_->needs_password(); }

  // Creates or changes a user. The error is in ACL SETUSER's words, and may quote a password.
  Result<> set(std::string_view name, Request rules);
  // Returns whether there was such a user, which must not be the default one.
  bool remove(std::string_view name);
  // Makes `requirepass` the only password of the default user.
  void apply_requirepass();

  // Both use `aclfile`. Their errors never quote what could be a password.
  Result<> load();
  Result<> save() const;

  // By name, the values of the `user` directives that would give these users. There are none with
  // an `aclfile`, nor for a default user that `requirepass` is enough to give.
  std::map<std::string, std::vector<std::string>> declarations() const;
  // Whether a `user` directive with these values gives that user as it is now.
  bool is_current(const std::vector<std::string>& declaration) const;

 private:
  using Drafts = std::map<std::string, User, std::less<>>;

  Selector blank_selector() const;
  User make_default() const;
  void give_requirepass(User& user) const;
  Result<> declare(Request words, Drafts& drafts) const;
  void replace_all(Drafts drafts);
  void install(User user);

  const CommandTable& table_;
  Settings& settings_;
  io::FileSystem& files_;
  ByName users_;
  std::shared_ptr<const User> default_;
};

}  // namespace baton
