#pragma once

#include "persistence/saver.h"
#include "scripting/libraries.h"
#include "server/scripts/runner.h"

namespace baton {

// FCALL and FUNCTION.
class FunctionCommands : Pinned {
 public:
  FunctionCommands(ScriptRunner& runner, Saver& saver) : runner_(runner), saver_(saver) {}

  Family commands();
  // For FCALL and FCALL_RO.
  CommandFlags flags_of(const Command& command, Request request) const;

  // Replaces all the libraries with those of a snapshot, or changes nothing.
  Result<> install(std::span<const std::string> codes);
  const scripting::Libraries& libraries() const { return libraries_; }

 private:
  using Policy = scripting::Libraries::Policy;

  void fcall(Client& client, Call& call);
  void load(Client& client, Call& call);
  void remove(Client& client, Call& call);
  void flush(Client& client, Call& call);
  void dump(Client& client, Call& call);
  void restore(Client& client, Call& call);
  void list(Client& client, Call& call);
  void stats(Client& client, Call& call);
  void kill(Client& client, Call& call);

  Result<> load_all(std::span<const std::string> codes, Policy policy, bool replays);
  void record_change(Call& call);

  ScriptRunner& runner_;
  Saver& saver_;
  scripting::Libraries libraries_;
};

}  // namespace baton
