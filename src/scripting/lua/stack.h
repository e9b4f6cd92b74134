#pragma once

#include <fmt/core.h>

#include <initializer_list>
#include <lua.hpp>
#include <string_view>

// Lua's C interface, in this program's types.
namespace baton::scripting {

// The chunk name of the sandbox's own Lua code, which errors do not point into.
inline constexpr std::string_view kSandboxChunk = "=sandbox";

inline void push(lua_State* lua, std::string_view text) {
  lua_pushlstring(lua, text.data(), text.size());
}

// Empty unless it is a string or a number, which becomes a string in place.
inline std::string_view text_at(lua_State* lua, int index) {
  size_t size = 0;
  const char* bytes = lua_tolstring(lua, index, &size);
  return {bytes, size};
}

inline std::string_view text_argument(lua_State* lua, int index) {
  luaL_checkstring(lua, index);
  return text_at(lua, index);
}

// Pushes a field of the table on top, without metamethods, and returns its type.
inline int push_field(lua_State* lua, std::string_view name) {
  push(lua, name);
  lua_rawget(lua, -2);
  return lua_type(lua, -1);
}

// Replaces the value on top with a table that has it as its only field.
inline void wrap_as(lua_State* lua, const char* field) {
  lua_createtable(lua, 0, 1);
  lua_insert(lua, -2);
  lua_setfield(lua, -2, field);
}

// Adds them to the table on top.
inline void add_functions(lua_State* lua, std::initializer_list<luaL_Reg> functions) {
  for (const auto& [name, function] : functions) {
    lua_pushcfunction(lua, function);
    lua_setfield(lua, -2, name);
  }
}

[[noreturn]] inline void raise_top(lua_State* lua) {
  lua_error(lua);
  __builtin_unreachable();
}

// Raises a whole error reply, as redis.call does.
[[noreturn]] inline void raise_reply(lua_State* lua, std::string_view error) {
  push(lua, error);
  wrap_as(lua, "err");
  raise_top(lua);
}

// Raises a message that starts with the caller's place, as Lua's own functions do.
template <class... Args>
[[noreturn]] void complain(lua_State* lua, fmt::format_string<Args...> format, Args&&... args) {
  luaL_where(lua, 1);
  push(lua, fmt::format(format, std::forward<Args>(args)...));
  lua_concat(lua, 2);
  raise_top(lua);
}

}  // namespace baton::scripting
