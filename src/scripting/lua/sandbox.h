#pragma once

#include <cstdint>
#include <string_view>

#include "scripting/lua/vm.h"

namespace baton::scripting {

// The world that code in a Vm sees: a list of what is allowed, all of it read-only.
class Sandbox {
 public:
  explicit Sandbox(Vm& vm);

  // Pushes the table behind the read-only view that scripts have of their globals.
  void push_globals(lua_State* lua) const { globals_.push(lua); }
  // While a library loads, it sees only what it needs to register functions.
  void set_loading(lua_State* lua, bool loading) const;
  // Undoes a script's changes to cjson's settings.
  void reset_json(lua_State* lua) const;

 private:
  Reference globals_;
  Reference set_loading_;
  Reference reset_json_;
};

// Compiles source text, and never bytecode. Pushes the function, or else the error's message.
bool load_source(lua_State* lua, std::string_view source, const char* chunk_name);

void seed_random(Context& context, uint32_t seed);

}  // namespace baton::scripting
