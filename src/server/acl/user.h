#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "server/acl/selector.h"

namespace baton {

// A name, the passwords that prove it, and what it may do. It knows nothing of clients.
class User {
 public:
  // A new user is off and has `blank` as its only selector, which is also what `reset` restores and
  // what further selectors start from.
  User(std::string name, const Selector& blank) : name_(std::move(name)), selectors_{blank} {}

  // One rule, where a selector counts as one. The error is in ACL SETUSER's words.
  Result<> apply(std::string_view rule, const Selector& blank);

  const std::string& name() const { return name_; }
  bool is_enabled() const { return enabled_; }
  bool needs_password() const { return !any_password_; }
  // Its running time does not depend on how close the password is.
  bool has_password(std::string_view password) const;

  // The request must fit the command's arity.
  std::optional<Denial> check(const Command& command, Request request) const {
    return unrestricted_ ? std::nullopt : check_selectors(command, request);
  }
  bool allows_channel(std::string_view name, bool is_pattern) const;

  std::vector<std::string> flags() const;
  // SHA-256, in hexadecimal.
  const std::vector<std::string>& password_hashes() const { return hashes_; }
  // The first holds the rules that were given outside parentheses.
  std::span<const Selector> selectors() const { return selectors_; }
  // The line that would rebuild it: "user name rules...".
  std::string describe() const;

 private:
  enum class Payloads : uint8_t { kUnstated, kSanitize, kSkip };

  bool apply_flag(std::string_view rule, const Selector& blank);
  Result<> apply_password(std::string_view rule);
  Result<> add_selector(std::string_view rules, Selector selector);
  std::optional<Denial> check_selectors(const Command& command, Request request) const;

  bool unrestricted_ = false;
  bool enabled_ = false;
  bool any_password_ = false;
  // Kept only to be shown again: every payload is checked.
  Payloads payloads_ = Payloads::kUnstated;
  std::string name_;
  std::vector<std::string> hashes_;
  std::vector<Selector> selectors_;
};

// Splits at white space alone. Quotes mean nothing in rules.
std::vector<std::string_view> split_rules(std::string_view line);
// Makes each selector that is spread over several words into one rule.
Result<std::vector<std::string>> join_selectors(Request words);

}  // namespace baton
