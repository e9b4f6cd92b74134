#pragma once

#include <optional>
#include <vector>

#include "server/scripts/runner.h"

namespace baton {

// MONITOR: shows each command that runs, but for administrative ones, and without its secrets.
class Monitor final : private CommandObserver, Pinned {
 public:
  Monitor(Clients& clients, Executor& executor, const std::optional<ScriptRunner::Run>& script);

  Family commands();
  void stop(Client& client);

 private:
  void start(Client& client, Call& call);
  void after_command(Client& client, const Command& command, Request request,
                     int64_t nanos) override;
  void show(const Client& client, Request request);

  Executor& executor_;
  const std::optional<ScriptRunner::Run>& script_;
  std::vector<Client*> watchers_;
  // The command that started the running script has been shown, ahead of the script's own.
  bool script_shown_ = false;
};

}  // namespace baton
