#pragma once

#include <cstdint>
#include <string_view>

#include "scripting/lua/vm.h"

// Between replies and Lua's values, by Redis's rules.
namespace baton::scripting {

// `reply` is one whole reply, in the protocol that the script has chosen.
void push_reply(lua_State* lua, std::string_view reply);

// Writes the value on top of the stack, and pops it. Raises an error, with a part written, if it is
// nested too deeply or needs more than `most_bytes`.
void write_reply(lua_State* lua, Reply& reply, size_t most_bytes);

// Drops the fraction. What is out of range becomes the least integer.
inline int64_t to_integer(double number) {
  return number >= -0x1p63 && number < 0x1p63 ? static_cast<int64_t>(number) : INT64_MIN;
}

}  // namespace baton::scripting
