#include "server/acl/user.h"

#include <algorithm>

#include "base/text.h"
#include "io/sha.h"

namespace baton {
namespace {

std::string hash_of(std::string_view password) { return to_hex(io::sha256(password)); }

bool is_hash(std::string_view text) {
  return text.size() == 64 && text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

}  // namespace

Result<> User::apply(std::string_view rule, const Selector& blank) {
  Result<> outcome;
  if (rule.find_first_of("><#!") == 0) {
    outcome = apply_password(rule);
  } else if (rule.starts_with('(') && rule.ends_with(')')) {
    outcome = add_selector(rule.substr(1, rule.size() - 2), blank);
  } else if (!rule.empty() && !apply_flag(rule, blank)) {
    outcome = selectors_.front().apply(rule);
  }
  unrestricted_ = std::ranges::any_of(selectors_, &Selector::allows_everything);
  return outcome;
}

// Returns false if the rule is not a flag.
bool User::apply_flag(std::string_view rule, const Selector& blank) {
  const auto is = [&](std::string_view flag) { return same_word(rule, flag); };
  if (is("on") || is("off")) {
    enabled_ = is("on");
  } else if (is("nopass") || is("resetpass")) {
    hashes_.clear();
    any_password_ = is("nopass");
  } else if (is("sanitize-payload") || is("skip-sanitize-payload")) {
    payloads_ = is("sanitize-payload") ? Payloads::kSanitize : Payloads::kSkip;
  } else if (is("clearselectors")) {
    selectors_.erase(selectors_.begin() + 1, selectors_.end());
  } else if (is("reset")) {
    *this = User(name_, blank);
    payloads_ = Payloads::kSanitize;
  } else {
    return false;
  }
  return true;
}

Result<> User::apply_password(std::string_view rule) {
  const char sign = rule.front();
  const std::string hash =
      sign == '>' || sign == '<' ? hash_of(rule.substr(1)) : std::string(rule.substr(1));
  if (!is_hash(hash)) {
    return fail(
        "The password hash must be exactly 64 characters and contain only lowercase hexadecimal "
        "characters");
  }
  if (sign == '>' || sign == '#') {
    if (std::ranges::count(hashes_, hash) == 0) hashes_.push_back(hash);
    any_password_ = false;
  } else if (std::erase(hashes_, hash) == 0) {
    return fail("The password you are trying to remove from the user does not exist");
  }
  return {};
}

Result<> User::add_selector(std::string_view rules, Selector selector) {
  for (const std::string_view rule : split_rules(rules)) {
    // Read back from a file, such a rule would end the selector.
    if (rule.ends_with(')')) return fail("Syntax error");
    if (auto applied = selector.apply(rule); !applied) return applied;
  }
  selectors_.push_back(std::move(selector));
  return {};
}

bool User::has_password(std::string_view password) const {
  const std::string offered = hash_of(password);
  bool found = false;
  for (const std::string& hash : hashes_) found |= same_secret(offered, hash);
  return found;
}

std::optional<Denial> User::check_selectors(const Command& command, Request request) const {
  Denial closest;
  for (const Selector& selector : selectors_) {
    const auto denial = selector.check(command, request);
    if (!denial) return std::nullopt;
    closest = std::max(closest, *denial);
  }
  return closest;
}

bool User::allows_channel(std::string_view name, bool is_pattern) const {
  return std::ranges::any_of(selectors_, [&](const Selector& selector) {
    return selector.allows_channel(name, is_pattern);
  });
}

std::vector<std::string> User::flags() const {
  std::vector<std::string> flags = {enabled_ ? "on" : "off"};
  if (any_password_) flags.emplace_back("nopass");
  if (payloads_ == Payloads::kSanitize) flags.emplace_back("sanitize-payload");
  if (payloads_ == Payloads::kSkip) flags.emplace_back("skip-sanitize-payload");
  return flags;
}

std::string User::describe() const {
  std::string line = fmt::format("user {} {}", name_, join(flags(), " "));
  for (const std::string& hash : hashes_) line += " #" + hash;
  line += ' ' + selectors_.front().describe();
  for (const Selector& selector : selectors().subspan(1)) line += " (" + selector.describe() + ')';
  return line;
}

std::vector<std::string_view> split_rules(std::string_view line) {
  std::vector<std::string_view> rules;
  for (line = trim(line); !line.empty(); line = trim(line.substr(rules.back().size()))) {
    rules.push_back(line.substr(0, line.find_first_of(" \t\r\n")));
  }
  return rules;
}

Result<std::vector<std::string>> join_selectors(Request words) {
  std::vector<std::string> rules;
  std::string_view opening;
  for (const std::string_view word : words) {
    if (opening.empty()) {
      rules.emplace_back(word);
      if (word.starts_with('(')) opening = word;
    } else {
      rules.back().append(" ").append(word);
    }
    if (word.ends_with(')')) opening = {};
  }
  if (opening.empty()) return rules;
  return fail("Unmatched parenthesis in acl selector starting at '{}'.", opening);
}

}  // namespace baton
