#pragma once

#include "base/info.h"
#include "persistence/rdb/metadata.h"
#include "server/scripts/eval_commands.h"
#include "server/scripts/function_commands.h"

namespace baton {

// Scripts and functions, as the rest of the server sees them.
class Scripts final : private FlagRefiner, Pinned {
 public:
  Scripts(const ScriptRunner::Parts& parts, Node& node, EffectLog& log, Saver& saver);

  Family eval_commands() { return evals_.commands(); }
  Family function_commands() { return functions_.commands(); }

  void add_to(rdb::Metadata& metadata) const;
  // Takes a snapshot's libraries and scripts. If it fails, nothing has changed.
  Result<> install(rdb::Metadata& metadata);
  // Call when script-cache-size has changed.
  void trim_cache() { evals_.sharing().trim(); }
  const std::optional<ScriptRunner::Run>& running() const { return runner_.running(); }
  // What the two Lua states, and the sources that are kept, take up.
  size_t eval_memory() const;
  size_t function_memory() const;
  void describe_memory(Info& info) const;

 private:
  CommandFlags refine(const Command& command, Request request) override;

  ScriptRunner runner_;
  EvalCommands evals_;
  FunctionCommands functions_;
};

}  // namespace baton
