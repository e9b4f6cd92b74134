// redis.register_function, in both its forms.

#include "base/text.h"
#include "scripting/lua/modules.h"
#include "scripting/lua/stack.h"

namespace baton::scripting {
namespace {

void expect(lua_State* lua, bool condition, std::string_view error) {
  if (!condition) raise_reply(lua, fmt::format("ERR {}", error));
}

std::string named_text(lua_State* lua, std::string_view argument) {
  expect(lua, lua_isstring(lua, -1) != 0,
         fmt::format("{} argument given to redis.register_function must be a string", argument));
  return std::string(text_at(lua, -1));
}

Flags read_flags(lua_State* lua) {
  expect(lua, lua_istable(lua, -1),
         "flags argument to redis.register_function must be a table representing function flags");
  Flags flags = 0;
  for (int i = 1; lua_rawgeti(lua, -1, i), !lua_isnil(lua, -1); ++i) {
    const Flags flag = flag_named(to_lower(text_at(lua, -1)));
    expect(lua, flag != 0, "unknown flag given");
    flags |= flag;
    lua_pop(lua, 1);
  }
  lua_pop(lua, 1);
  return flags;
}

Registration read_named(lua_State* lua) {
  expect(lua, lua_istable(lua, 1),
         "calling redis.register_function with a single argument is only applicable to Lua table "
         "(representing named arguments).");
  Registration function;
  bool has_name = false;
  for (lua_pushnil(lua); lua_next(lua, 1) != 0; lua_pop(lua, 1)) {
    const std::string_view key = lua_type(lua, -2) == LUA_TSTRING ? text_at(lua, -2) : "";
    if (same_word(key, "function_name")) {
      function.name = named_text(lua, "function_name");
      has_name = true;
    } else if (same_word(key, "description")) {
      function.description = named_text(lua, "description");
    } else if (same_word(key, "flags")) {
      function.flags = read_flags(lua);
    } else {
      expect(lua, same_word(key, "callback"), "unknown argument given to redis.register_function");
      expect(lua, lua_isfunction(lua, -1),
             "callback argument given to redis.register_function must be a function");
      lua_pushvalue(lua, -1);
      function.callback = Reference(lua);
    }
  }
  expect(lua, has_name, "redis.register_function must get a function name argument");
  expect(lua, static_cast<bool>(function.callback),
         "redis.register_function must get a callback argument");
  return function;
}

Registration read_positional(lua_State* lua) {
  expect(lua, lua_gettop(lua) == 2, "wrong number of arguments to redis.register_function");
  expect(lua, lua_isstring(lua, 1) != 0,
         "first argument to redis.register_function must be a string");
  expect(lua, lua_isfunction(lua, 2),
         "second argument to redis.register_function must be a function");
  return {.name = std::string(text_at(lua, 1)), .callback = Reference(lua)};
}

}  // namespace

int register_function(lua_State* lua) {
  Vm& vm = Vm::of(lua);
  std::vector<Registration>* const all = vm.context().registrations;
  expect(lua, all != nullptr,
         "redis.register_function can only be called on FUNCTION LOAD command");
  Registration function = lua_gettop(lua) == 1 ? read_named(lua) : read_positional(lua);
  if (const auto valid = check_name(function.name); !valid) raise_reply(lua, valid.message());
  size_t bytes = 0;
  for (const Registration& other : *all) {
    expect(lua, !same_word(other.name, function.name), "Function already exists in the library");
    bytes += other.name.size() + (other.description ? other.description->size() : 0);
  }
  // These copies are outside Lua's heap, and one string can serve for many.
  vm.require(lua, bytes);
  all->push_back(std::move(function));
  return 0;
}

}  // namespace baton::scripting
