#pragma once

#include <string>
#include <string_view>

#include "scripting/lua/vm.h"
#include "scripting/shebang.h"

// The libraries that Baton adds to Lua's own.
namespace baton::scripting {

// Each pushes a new table.
void push_api(lua_State* lua);
void push_loading_api(lua_State* lua);
void push_cmsgpack(lua_State* lua);
void push_struct(lua_State* lua);
// What the sandbox makes `cjson` from.
void push_json_parts(lua_State* lua);

// What a library has passed to redis.register_function.
struct Registration {
  std::string name;
  std::optional<std::string> description;
  Flags flags = 0;
  Reference callback;
};
int register_function(lua_State* lua);

// A string that a C function builds, within the memory limit.
class Output {
 public:
  explicit Output(lua_State* lua) : lua_(lua), vm_(Vm::of(lua)) {}

  void append(std::string_view bytes) {
    vm_.require(lua_, bytes_.size() + bytes.size());
    bytes_ += bytes;
  }
  std::string_view view() const { return bytes_; }

 private:
  lua_State* lua_;
  Vm& vm_;
  std::string bytes_;
};

}  // namespace baton::scripting
