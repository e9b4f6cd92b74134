#pragma once

#include <memory>

#include "server/scripts/runner.h"
#include "server/scripts/sharing.h"

namespace baton {

// EVAL, EVALSHA and SCRIPT.
class EvalCommands : Pinned {
 public:
  EvalCommands(const ScriptSharing::Parts& parts, ScriptRunner& runner)
      : runner_(runner), sharing_(parts, cache_) {}

  Family commands();
  // For one of these commands.
  CommandFlags flags_of(const Command& command, Request request);

  ScriptSharing& sharing() { return sharing_; }
  const ScriptSharing& sharing() const { return sharing_; }
  const scripting::ScriptCache& cache() const { return cache_; }
  size_t engine_memory() const { return engine_->memory(); }

 private:
  using Script = scripting::Script;

  void eval(Client& client, Call& call);
  void evalsha(Client& client, Call& call);
  void load(Client& client, Call& call);
  void exists(Client& client, Call& call);
  void flush(Client& client, Call& call);
  void kill(Client& client, Call& call);

  Result<Script*> find_or_add(std::string_view source, const Client& client);
  Result<> compile(Script& script, const Client& client);
  void run(Script& script, scripting::Invocation& invocation, Client& client, Call& call);
  void renew_engine();

  ScriptRunner& runner_;
  std::unique_ptr<scripting::Engine> engine_ = std::make_unique<scripting::Engine>();
  scripting::ScriptCache cache_;
  ScriptSharing sharing_;
};

// Reads the optional last word of SCRIPT FLUSH and FUNCTION FLUSH. Returns false if it is neither.
bool read_flush_mode(Args& args);

}  // namespace baton
