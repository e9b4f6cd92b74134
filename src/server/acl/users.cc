#include "server/acl/users.h"

#include <filesystem>

#include "base/check.h"
#include "base/encoding.h"
#include "persistence/draft_file.h"

namespace baton {
namespace {

constexpr size_t kLargestFile = 64 * kMiB;

Result<> check_name(std::string_view name) {
  if (name.empty()) return fail("Usernames can't be empty");
  if (!has_no_spaces(name)) return fail("Usernames can't contain spaces or null characters");
  return {};
}

// A rule that is not understood may well be a password that lacks its ">". So only one that starts
// as a rule about commands does is quoted.
std::string name_of_rule(const std::string& rule, size_t index) {
  const bool is_about_commands = rule.starts_with('+') || rule.starts_with('-');
  return fmt::format("rule {}{}", index + 1, is_about_commands ? " ('" + rule + "')" : "");
}

}  // namespace

Result<> Users::start() {
  if (!settings_.aclfile.empty()) {
    if (settings_.user.empty()) return load();
    return fail("{}: users cannot be declared both here and in an aclfile",
                settings_.user.front().place);
  }
  Drafts drafts;
  for (const auto& [place, words] : settings_.user) {
    const auto declared =
        declare(std::vector<std::string_view>(words.begin(), words.end()), drafts);
    if (!declared) return fail("{}: {}", place, declared.message());
  }
  replace_all(std::move(drafts));
  return {};
}

std::shared_ptr<const User> Users::find(std::string_view name) const {
  const auto found = users_.find(name);
  return found == users_.end() ? nullptr : found->second;
}

Result<> Users::set(std::string_view name, Request rules) {
  if (auto checked = check_name(name); !checked) return checked;
  const auto joined = join_selectors(rules);
  if (!joined) return joined.failure();
  const Selector blank = blank_selector();
  const auto current = find(name);
  User draft = current ? *current : User(std::string(name), blank);
  for (const std::string& rule : *joined) {
    if (const auto applied = draft.apply(rule, blank); !applied) {
      return fail("Error in ACL SETUSER modifier '{}': {}", rule, applied.message());
    }
  }
  install(std::move(draft));
  return {};
}

bool Users::remove(std::string_view name) {
  BATON_CHECK(name != kDefaultName);
  const auto found = users_.find(name);
  if (found == users_.end()) return false;
  *found->second = User(found->first, Selector(table_));
  users_.erase(found);
  return true;
}

void Users::apply_requirepass() { give_requirepass(*users_.find(kDefaultName)->second); }

Result<> Users::load() {
  const auto bytes = io::read_whole_file(files_, settings_.aclfile, kLargestFile);
  if (!bytes) return bytes.failure();
  const auto text = decode_text(*bytes);
  if (!text) return fail("cannot read {}: {}", settings_.aclfile, text.message());
  Drafts drafts;
  size_t number = 0;
  for (const std::string_view line : split_lines(*text)) {
    ++number;
    const auto words = split_rules(line);
    if (words.empty() || words[0].starts_with('#')) continue;
    const Result<> declared = words[0] == "user" ? declare(Request(words).subspan(1), drafts)
                                                 : fail("the line should start with 'user'");
    if (!declared) return fail("{}:{}: {}", settings_.aclfile, number, declared.message());
  }
  replace_all(std::move(drafts));
  return {};
}

Result<> Users::save() const {
  namespace fs = std::filesystem;
  const fs::path path = fs::path(".") / settings_.aclfile;
  const std::string draft_path = draft_path_in(path.parent_path(), "acl");
  DraftFile draft(files_, draft_path);
  // The hashes must be no easier to read in the new file than in the old.
  draft.append("");
  std::error_code missing;
  const fs::perms old = fs::status(path, missing).permissions();
  fs::permissions(draft_path, missing ? fs::perms::owner_read | fs::perms::owner_write : old,
                  missing);
  for (const auto& [name, user] : users_) draft.append(user->describe() + '\n');
  return draft.publish(path);
}

std::map<std::string, std::vector<std::string>> Users::declarations() const {
  std::map<std::string, std::vector<std::string>> declarations;
  if (!settings_.aclfile.empty()) return declarations;
  const std::string implied = make_default().describe();
  for (const auto& [name, user] : users_) {
    const std::string line = user->describe();
    const auto words = split_rules(line);
    if (line != implied) declarations[name].assign(words.begin() + 1, words.end());
  }
  return declarations;
}

bool Users::is_current(const std::vector<std::string>& declaration) const {
  Drafts drafts;
  const std::vector<std::string_view> words(declaration.begin(), declaration.end());
  if (!settings_.aclfile.empty() || !declare(words, drafts)) return false;
  const auto current = find(words[0]);
  return current && current->describe() == drafts.begin()->second.describe();
}

Selector Users::blank_selector() const {
  Selector selector(table_);
  if (settings_.acl_pubsub_default == NewUserChannels::kAll) BATON_CHECK(selector.apply("&*"));
  return selector;
}

User Users::make_default() const {
  const Selector blank(table_);
  User user(std::string(kDefaultName), blank);
  for (const auto* rule : {"on", "~*", "&*", "+@all"}) BATON_CHECK(user.apply(rule, blank));
  give_requirepass(user);
  return user;
}

void Users::give_requirepass(User& user) const {
  const Selector blank(table_);
  BATON_CHECK(user.apply("nopass", blank));
  if (!settings_.requirepass.empty()) BATON_CHECK(user.apply('>' + settings_.requirepass, blank));
}

// `words` is a name and its rules.
Result<> Users::declare(Request words, Drafts& drafts) const {
  const std::string name(words.empty() ? "" : words[0]);
  if (auto checked = check_name(name); !checked) return checked;
  if (drafts.contains(name)) return fail("user '{}' is declared twice", name);
  const auto rules = join_selectors(words.subspan(1));
  if (!rules) return fail("user '{}' has a selector with no closing parenthesis", name);
  const Selector blank = blank_selector();
  User user(name, blank);
  for (size_t i = 0; i < rules->size(); ++i) {
    if (const auto applied = user.apply((*rules)[i], blank); !applied) {
      return fail("error in {} of user '{}': {}", name_of_rule((*rules)[i], i), name,
                  applied.message());
    }
  }
  drafts.emplace(name, std::move(user));
  return {};
}

void Users::replace_all(Drafts drafts) {
  // Leaving the default user out must not open the server.
  drafts.emplace(kDefaultName, default_ ? *default_ : make_default());
  for (const auto& [name, user] : ByName(users_)) {
    if (!drafts.contains(name)) remove(name);
  }
  for (auto& [name, user] : drafts) install(std::move(user));
}

void Users::install(User user) {
  std::shared_ptr<User>& place = users_[user.name()];
  if (place) {
    *place = std::move(user);
  } else {
    place = std::make_shared<User>(std::move(user));
  }
  if (place->name() != kDefaultName) return;
  default_ = place;
  if (!place->has_password(settings_.requirepass)) settings_.requirepass.clear();
}

}  // namespace baton
