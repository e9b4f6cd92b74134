#pragma once

#include <cstdint>
#include <string>

#include "commands/table.h"
#include "persistence/saver.h"
#include "replication/node.h"
#include "server/acl/access.h"
#include "server/dispatch/pauses.h"
#include "server/dispatch/verdict.h"

namespace baton {

class Authority;
class Eviction;

// Knows what a command in category::kScripting amounts to, which depends on the script it names.
class FlagRefiner {
 public:
  virtual ~FlagRefiner() = default;
  virtual CommandFlags refine(const Command& command, Request request) = 0;
};

// The one place that decides whether a command runs now, waits, or is sent away. A refusal always
// means that the command did not run.
class Gate : Pinned {
 public:
  Gate(const Settings& settings, const CommandTable& table, Node& node, const Pauses& pauses,
       const Saver& saver, Access& access, const Authority& authority, Eviction& eviction)
      : settings_(settings),
        table_(table),
        node_(node),
        pauses_(pauses),
        saver_(saver),
        access_(access),
        authority_(authority),
        eviction_(eviction) {}

  // `command` is null if the table does not know the request. It may evict keys to make room.
  Verdict judge(const Client& client, const Command* command, Request request);
  // For a command inside a transaction or script that is running already.
  Verdict judge_nested(const Client& client, const Command& command, Request request) const;
  // For a script's command. Writes are not refused on account of the `waived` flags.
  Verdict judge_in_script(const Client& client, const Command& command, Request request,
                          CommandFlags waived) const;
  // For a blocked command that is about to be tried again.
  Verdict judge_rerun(const Client& client, const Command& command, Request request) const;

  bool needs_auth(const Client& client) const { return access_.needs_auth(client); }
  void set_loading(bool loading) { loading_ = loading; }
  // Writes are refused while the append-only file has a cause of failure.
  void set_log_failure(std::string_view cause);
  bool has_log_failure() const { return !log_error_.empty(); }
  void set_refiner(FlagRefiner& refiner) { refiner_ = &refiner; }
  // While a script is over its time, this is the answer to all but kAllowBusy. Otherwise empty.
  void set_busy_error(std::string_view error) { busy_error_ = error; }
  std::string_view busy_error() const { return busy_error_; }

  // The flags by which a request is judged. It must fit the command's arity.
  CommandFlags flags_of(const Command& command, Request request) const {
    return command.has(category::kScripting) ? refiner_->refine(command, request) : command.flags;
  }

 private:
  // What a command amounts to: EXEC is all that it will run.
  struct Nature {
    bool is(CommandFlags flags) const { return (any & flags) != 0; }
    bool all_are(CommandFlags flags) const { return (all & flags) != 0; }

    CommandFlags any;
    CommandFlags all;
  };

  Nature nature_of(const Client& client, const Command& command, Request request) const;
  bool refuses_stale_reads() const;
  std::string_view check_caller(const Client& client, const Command& command) const;
  Verdict judge_by_role(const Client& client, const Command& command, Nature nature) const;
  Verdict judge_as_replica(const Client& client, const Command& command, Nature nature) const;
  Verdict judge_by_memory(const Client& client, const Command& command, Nature nature);
  static bool is_forwarded(const Client& client, Nature nature);
  std::string_view check_write(CommandFlags flags) const;

  const Settings& settings_;
  const CommandTable& table_;
  Node& node_;
  const Pauses& pauses_;
  const Saver& saver_;
  Access& access_;
  const Authority& authority_;
  Eviction& eviction_;
  FlagRefiner* refiner_ = nullptr;
  std::string_view busy_error_;
  std::string log_error_;
  bool loading_ = false;
};

// Or a refusal, if the primary is unknown.
Verdict redirect_to(const io::Endpoint& primary);

}  // namespace baton
