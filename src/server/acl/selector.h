#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/result.h"
#include "commands/table.h"

namespace baton {

// Why a request is not allowed. Of two, the greater came closer to being allowed.
struct Denial {
  enum class Reason : uint8_t {
    kCommand,
    kKey,
    // SORT's BY or GET, which can lead to any key.
    kAnyKey,
    kChannel,
  };

  auto operator<=>(const Denial&) const = default;

  Reason reason = Reason::kCommand;
  // The word of the request that is at fault.
  size_t index = 0;
};

// Commands, keys and channels that may be used together. A new one allows nothing.
class Selector {
 public:
  // The table must be complete.
  explicit Selector(const CommandTable& table);

  // One rule about commands, keys or channels. The error is in ACL SETUSER's words.
  Result<> apply(std::string_view rule);

  // The request must fit the command's arity.
  std::optional<Denial> check(const Command& command, Request request) const;
  // A pattern must be the same as one that was granted, and not merely match it.
  bool allows_channel(std::string_view name, bool is_pattern) const;
  bool allows_everything() const;

  // Each is a list of rules that would rebuild that part, or the whole.
  std::string describe_commands() const;
  std::string describe_keys() const;
  std::string describe_channels() const;
  std::string describe() const;

 private:
  struct KeyPattern {
    std::string glob;
    bool read = false;
    bool write = false;
  };
  // Allows a command that is otherwise denied, with this as its first argument.
  struct FirstArgument {
    const Command* command;
    std::string word;
  };

  Result<> add_key_pattern(std::string_view rule);
  Result<> add_channel_pattern(std::string_view glob);
  Result<> apply_command_rule(std::string_view rule);
  Result<> allow_first_argument(std::string_view rule);
  void set_all_commands(bool allowed);
  void set_command(const Command& command, bool allowed);
  void record(std::string_view rule);

  bool allows_command(const Command& command, Request request) const;
  bool allows_key(std::string_view key, KeyUse use) const;
  std::optional<Denial> check_keys(const Command& command, Request request) const;
  std::optional<Denial> check_channels(const Command& command, Request request) const;

  const CommandTable* table_;
  // By Command::id.
  std::vector<bool> commands_;
  std::vector<FirstArgument> first_arguments_;
  // What led to those two: +@all or -@all, and each later rule that none has overridden.
  std::vector<std::string> command_rules_;
  std::vector<KeyPattern> keys_;
  std::vector<std::string> channels_;
  bool all_keys_ = false;
  bool all_channels_ = false;
};

// Whether `text` stays one word in a line of ACL LIST or of an ACL file.
bool has_no_spaces(std::string_view text);

}  // namespace baton
