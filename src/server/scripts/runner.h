#pragma once

#include <optional>
#include <string>

#include "scripting/engine.h"
#include "server/dispatch/executor.h"
#include "server/dispatch/gate.h"

namespace baton {

// What EVAL and FCALL are in the command table. A script's own flags refine that.
inline constexpr CommandFlags kRunsScript = kStale | kSkipMonitor | kNoMandatoryKeys | kUsesData;

// What a command with these flags amounts to when it runs a script that declares `declared`.
CommandFlags flags_with_script(CommandFlags flags, std::optional<scripting::Flags> declared);

std::string_view busy_error(scripting::Kind kind);

// Reads "numkeys key... arg..." into the invocation.
void read_keys_and_arguments(Args& args, std::string_view not_a_number,
                             scripting::Invocation& invocation);

// Runs one script or function at a time. Its commands go through the gate to the executor, within
// the unit of the command that started it. If it takes long, other clients are told so.
class ScriptRunner final : private scripting::Host, Pinned {
 public:
  struct Parts {
    io::Loop& loop;
    const Settings& settings;
    const CommandTable& table;
    Gate& gate;
    Executor& executor;
    Pauses& pauses;
  };

  struct Run {
    Client* caller = nullptr;
    Request request;
    scripting::Kind kind = scripting::Kind::kScript;
    std::string_view name;
    Micros started_at = 0;
    // Of the command, as refined by the script.
    CommandFlags flags = 0;
    bool allows_oom = false;
    bool has_written = false;
    // For its effects, which are all held until it ends.
    size_t bytes_left = 0;
    Micros next_poll_at = 0;
    bool is_busy = false;
    std::string_view stop_error;
  };

  explicit ScriptRunner(const Parts& parts) : parts_(parts) {}

  // Replies to `call`. `invocation` need only have the script's kind, name, keys and arguments.
  void run(Call& call, scripting::Engine& engine, const scripting::Reference& code,
           std::optional<scripting::Flags> declared, scripting::Invocation invocation);
  // SCRIPT KILL and FUNCTION KILL.
  void kill(Call& call, scripting::Kind kind);
  const std::optional<Run>& running() const { return run_; }

  // What a primary has accepted must not fail here for being configured more strictly.
  size_t memory_limit(bool replays) const;

 private:
  std::string_view call(Request request, Protocol protocol) override;
  Result<bool> permits(Request request) override;
  std::string_view poll() override;

  void act_for(const Client* caller);
  std::string refusal(const Command* command, Request request) const;
  void count_effect(const Command& command, Request request);
  void set_busy(bool busy);

  Parts parts_;
  Client client_{0, Client::Kind::kInternal, nullptr};
  std::optional<Run> run_;
};

}  // namespace baton
