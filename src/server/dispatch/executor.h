#pragma once

#include <string>
#include <vector>

#include "replication/effect_log.h"
#include "replication/stream.h"
#include "server/dispatch/command_stats.h"
#include "server/dispatch/pauses.h"

namespace baton {

// Hears of each command that has run, also inside transactions and scripts.
class CommandObserver {
 public:
  virtual ~CommandObserver() = default;
  virtual void after_command(Client& client, const Command& command, Request request,
                             int64_t nanos) = 0;
};

// Runs commands that have passed the gate, and logs their effects.
class Executor : Pinned {
 public:
  Executor(Keyspace& keyspace, EffectLog& log, const ReplicationStream& stream,
           const ReplicationSettings& settings, const Pauses& pauses, CommandStats& stats)
      : keyspace_(keyspace),
        log_(log),
        stream_(stream),
        settings_(settings),
        pauses_(pauses),
        stats_(stats) {}

  // An observer costs every command a call, so add it only while it has work.
  void add_observer(CommandObserver& observer) { observers_.push_back(&observer); }
  void remove_observer(CommandObserver& observer) { std::erase(observers_, &observer); }
  // This one hears only of the commands that take at least so long.
  void watch_for_slow(CommandObserver& observer, int64_t nanos) {
    slow_observer_ = &observer;
    slow_nanos_ = nanos;
  }

  // Call before a run of commands. After that one reading of the clock a command is enough, since
  // the end of each is the start of the next.
  void read_clocks();
  Micros now() const { return nanos_ / 1000; }

  // Runs a command as one atomic unit.
  void run(Client& client, const Command& command, Request request);
  // Runs a command within the unit of another: of a transaction, or a script.
  void run_nested(Client& client, const Command& command, Request request);

  // Whether a command is running. Its effects are not logged yet.
  bool in_unit() const { return caller_ != nullptr; }
  // Who sent it, and whether what runs now is inside its transaction or script.
  const Client* caller() const { return caller_; }
  bool is_nested() const { return depth_ > 0; }

  // The first error that a replayed command has given since the last call.
  std::string take_replay_error() { return std::exchange(replay_error_, {}); }

 private:
  ExpiryMode expiry_mode_for(const Client& client, const Command& command) const;
  void call(Client& client, const Command& command, Request request);
  void note_failure(const Client& client, const Command& command, std::string_view reply);

  Keyspace& keyspace_;
  EffectLog& log_;
  const ReplicationStream& stream_;
  const ReplicationSettings& settings_;
  const Pauses& pauses_;
  CommandStats& stats_;
  std::vector<CommandObserver*> observers_;
  CommandObserver* slow_observer_ = nullptr;
  int64_t slow_nanos_ = INT64_MAX;
  int64_t nanos_ = 0;
  int64_t unix_minus_monotonic_ = 0;
  Micros clocks_compared_at_ = -kMillisecond;
  // While it is set, other clients can run commands only when a busy script polls for events.
  const Client* caller_ = nullptr;
  int depth_ = 0;
  std::string replay_error_;
};

}  // namespace baton
