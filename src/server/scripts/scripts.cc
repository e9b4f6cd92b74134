#include "server/scripts/scripts.h"

namespace baton {
namespace {

size_t source_bytes(const scripting::Libraries& libraries) {
  size_t bytes = 0;
  for (const auto& [name, library] : libraries.all()) bytes += library->code.size();
  return bytes;
}

}  // namespace

Scripts::Scripts(const ScriptRunner::Parts& parts, Node& node, EffectLog& log, Saver& saver)
    : runner_(parts),
      evals_({parts.loop, parts.settings, node, log, parts.pauses}, runner_),
      functions_(runner_, saver) {
  parts.gate.set_refiner(*this);
}

CommandFlags Scripts::refine(const Command& command, Request request) {
  if (!command.has_keys()) return command.flags;
  return command.owner == &evals_ ? evals_.flags_of(command, request)
                                  : functions_.flags_of(command, request);
}

void Scripts::add_to(rdb::Metadata& metadata) const {
  metadata.libraries = functions_.libraries().codes();
  metadata.scripts = evals_.sharing().sources();
}

Result<> Scripts::install(rdb::Metadata& metadata) {
  if (auto installed = functions_.install(metadata.libraries); !installed) return installed;
  evals_.sharing().install(std::move(metadata.scripts));
  return {};
}

size_t Scripts::eval_memory() const { return evals_.engine_memory() + evals_.cache().bytes(); }

size_t Scripts::function_memory() const {
  return functions_.libraries().engine().memory() + source_bytes(functions_.libraries());
}

void Scripts::describe_memory(Info& info) const {
  const scripting::Libraries& libraries = functions_.libraries();
  const size_t library_bytes = source_bytes(libraries);
  const auto sizes = [&](const std::string& name, size_t bytes) {
    info.field(name, bytes);
    info.field(name + "_human", format_bytes(bytes));
  };
  sizes("used_memory_lua", evals_.engine_memory());
  info.field("used_memory_vm_eval", evals_.engine_memory());
  info.field("used_memory_scripts_eval", evals_.cache().bytes());
  info.field("number_of_cached_scripts", evals_.cache().size());
  info.field("number_of_functions", libraries.function_count());
  info.field("number_of_libraries", libraries.all().size());
  info.field("used_memory_vm_functions", libraries.engine().memory());
  sizes("used_memory_vm_total", evals_.engine_memory() + libraries.engine().memory());
  info.field("used_memory_functions", library_bytes);
  sizes("used_memory_scripts", evals_.cache().bytes() + library_bytes);
}

}  // namespace baton
