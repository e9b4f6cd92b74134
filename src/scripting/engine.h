#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "scripting/lua/modules.h"
#include "scripting/lua/sandbox.h"
#include "scripting/lua/vm.h"

namespace baton::scripting {

// A script finds its arguments in KEYS and ARGV, and a function in its parameters.
enum class Kind : uint8_t { kScript, kFunction };

struct Invocation {
  Kind kind = Kind::kScript;
  // For errors: a script's digest, or a function's name.
  std::string_view name;
  Request keys;
  Request arguments;
  size_t memory_limit = 0;
  // A primary has run it before, starting from the same random numbers.
  bool repeats = false;
};

// Compiles and runs Lua in a sandbox. Errors are whole replies. What it returns refers to it, and
// must be destroyed first.
class Engine : Pinned {
 public:
  Result<Reference> compile_script(std::string_view source, const Limits& limits);
  // Runs a library's code, and returns what that registered.
  Result<std::vector<Registration>> load_library(std::string_view code, const Limits& limits);

  // Writes one reply, which is an error if there is a fault.
  std::optional<Fault> run(const Reference& code, const Invocation& invocation, Host& host,
                           Reply& reply);

  size_t memory() const { return vm_.memory(); }
  void collect_garbage() { vm_.collect_garbage(); }

 private:
  Result<Reference> compile(std::string_view source, const char* chunk_name, const Limits& limits);
  void call(lua_State* lua, const Reference& code, const Invocation& invocation);
  void set_arguments(lua_State* lua, Request keys, Request arguments);
  void tidy(FunctionRef<void(lua_State*)> body);

  Vm vm_;
  Sandbox sandbox_{vm_};
};

}  // namespace baton::scripting
