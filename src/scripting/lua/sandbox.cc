#include "scripting/lua/sandbox.h"

#include <cmath>
#include <cstdlib>

#include "base/bytes.h"
#include "base/check.h"
#include "base/random.h"
#include "scripting/lua/dialect.h"
#include "scripting/lua/modules.h"
#include "scripting/lua/prelude.h"
#include "scripting/lua/stack.h"

namespace baton::scripting {
namespace {

int refuse_write(lua_State* lua) { complain(lua, "Attempt to modify a readonly table"); }

int refuse_unknown(lua_State* lua) {
  complain(lua, "Script attempted to access nonexistent global variable '{}'", text_at(lua, 2));
}

int is_lua_function(lua_State* lua) {
  lua_pushboolean(lua, static_cast<int>(lua_isfunction(lua, 1) && lua_iscfunction(lua, 1) == 0));
  return 1;
}

// Calls the function at `index` with all above it, and puts whether that worked before the results.
bool call_protected(lua_State* lua, int index, int handler) {
  Vm& vm = Vm::of(lua);
  vm.guard_recursion(lua);
  const bool worked = lua_pcall(lua, lua_gettop(lua) - index, LUA_MULTRET, handler) == 0;
  luaL_checkstack(lua, 2, "too many results");
  vm.guard_recursion(lua);
  lua_pushboolean(lua, static_cast<int>(worked));
  lua_insert(lua, index);
  return worked;
}

// Scripts expect a command's error as a string from pcall, and as a table from xpcall.
int pcall(lua_State* lua) {
  luaL_checkany(lua, 1);
  if (!call_protected(lua, 1, 0) && lua_istable(lua, -1)) {
    if (push_field(lua, "err") == LUA_TSTRING) lua_replace(lua, 2);
    lua_settop(lua, 2);
  }
  return lua_gettop(lua);
}

// The handler of an error from the hook runs within the hook, where nothing could interrupt it.
int call_handler(lua_State* lua) {
  if (Vm::of(lua).stopped()) return 1;
  lua_pushvalue(lua, lua_upvalueindex(1));
  lua_insert(lua, 1);
  lua_call(lua, 1, 1);
  return 1;
}

int xpcall(lua_State* lua) {
  luaL_checkany(lua, 2);
  lua_settop(lua, 2);
  lua_pushcclosure(lua, call_handler, 1);
  lua_insert(lua, 1);
  call_protected(lua, 2, 1);
  return lua_gettop(lua) - 1;
}

// LuaJIT's own would loop, out of the hook's reach, on a table whose __tostring is tostring.
int tostring(lua_State* lua) {
  luaL_checkany(lua, 1);
  lua_settop(lua, 1);
  switch (lua_type(lua, 1)) {
    case LUA_TSTRING:
    case LUA_TNUMBER: lua_tostring(lua, 1); break;
    case LUA_TNIL: push(lua, "nil"); break;
    case LUA_TBOOLEAN: push(lua, lua_toboolean(lua, 1) != 0 ? "true" : "false"); break;
    default:
      Vm::of(lua).guard_recursion(lua);
      if (luaL_callmeta(lua, 1, "__tostring") != 0) break;
      lua_pushfstring(lua, "%s: %p", luaL_typename(lua, 1), lua_topointer(lua, 1));
  }
  return 1;
}

// The collector serves all scripts, so none may stop or tune it.
int collectgarbage(lua_State* lua) {
  static constexpr std::array<const char*, 8> kOptions = {
      "count", "collect", "step", "stop", "restart", "setpause", "setstepmul", nullptr};
  const std::string_view option = kOptions.at(luaL_checkoption(lua, 1, "collect", kOptions.data()));
  if (option == "step") {
    lua_pushboolean(lua, lua_gc(lua, LUA_GCSTEP, 0));
    return 1;
  }
  if (option == "collect") lua_gc(lua, LUA_GCCOLLECT, 0);
  lua_pushnumber(lua, option == "count" ? static_cast<double>(Vm::of(lua).memory()) / kKiB : 0);
  return 1;
}

int loadstring(lua_State* lua) {
  const std::string_view source = text_argument(lua, 1);
  Vm::of(lua).require(lua, source.size());
  if (load_source(lua, source, luaL_optstring(lua, 2, source.data()))) return 1;
  lua_pushnil(lua);
  lua_insert(lua, -2);
  return 2;
}

// A seed gives the same numbers as on Redis.
int random(lua_State* lua) {
  const int64_t drawn = nrand48(Vm::of(lua).context().random_state.data());
  const double fraction = static_cast<double>(drawn % INT32_MAX) / INT32_MAX;
  const int count = lua_gettop(lua);
  if (count > 2) complain(lua, "wrong number of arguments");
  if (count == 0) {
    lua_pushnumber(lua, fraction);
    return 1;
  }
  const double low = count == 1 ? 1 : std::trunc(luaL_checknumber(lua, 1));
  const double high = std::trunc(luaL_checknumber(lua, count));
  luaL_argcheck(lua, low <= high, count, "interval is empty");
  lua_pushnumber(lua, low + std::floor(fraction * (high - low + 1)));
  return 1;
}

int randomseed(lua_State* lua) {
  seed_random(Vm::of(lua).context(), static_cast<uint32_t>(luaL_checkinteger(lua, 1)));
  return 0;
}

// Leaves the prelude's results on the stack.
void run_prelude(lua_State* lua) {
  for (const lua_CFunction open :
       {luaopen_base, luaopen_table, luaopen_string, luaopen_math, luaopen_bit}) {
    lua_pushcfunction(lua, open);
    lua_call(lua, 0, 0);
  }
  BATON_CHECK(luaL_loadbuffer(lua, kPrelude.data(), kPrelude.size(), kSandboxChunk.data()) == 0);
  lua_newtable(lua);
  add_functions(lua, {{"refuse_write", refuse_write},
                      {"refuse_unknown", refuse_unknown},
                      {"is_lua_function", is_lua_function},
                      {"pcall", pcall},
                      {"xpcall", xpcall},
                      {"tostring", tostring},
                      {"collectgarbage", collectgarbage},
                      {"loadstring", loadstring},
                      {"random", random},
                      {"randomseed", randomseed}});
  push_api(lua);
  push_loading_api(lua);
  push_json_parts(lua);
  push_cmsgpack(lua);
  push_struct(lua);
  lua_call(lua, lua_gettop(lua) - 1, LUA_MULTRET);
}

}  // namespace

Sandbox::Sandbox(Vm& vm) {
  seed_random(vm.context(), static_cast<uint32_t>(random_bits()));
  const auto fault = vm.protect({}, [this](lua_State* lua) {
    run_prelude(lua);
    lua_replace(lua, LUA_GLOBALSINDEX);
    globals_ = Reference(lua);
    set_loading_ = Reference(lua);
    reset_json_ = Reference(lua);
  });
  BATON_CHECK(!fault);
}

void Sandbox::set_loading(lua_State* lua, bool loading) const {
  set_loading_.push(lua);
  lua_pushboolean(lua, static_cast<int>(loading));
  lua_call(lua, 1, 0);
}

void Sandbox::reset_json(lua_State* lua) const {
  reset_json_.push(lua);
  lua_call(lua, 0, 0);
}

bool load_source(lua_State* lua, std::string_view source, const char* chunk_name) {
  const auto text = to_luajit(source);
  if (text) return luaL_loadbufferx(lua, text->data(), text->size(), chunk_name, "t") == 0;
  const bool is_named = chunk_name[0] == '@' || chunk_name[0] == '=';
  push(lua, fmt::format("{}:{}", is_named ? chunk_name + 1 : "[string]", text.message()));
  return false;
}

// As srand48 does.
void seed_random(Context& context, uint32_t seed) {
  context.random_state = {0x330E, static_cast<uint16_t>(seed), static_cast<uint16_t>(seed >> 16)};
}

}  // namespace baton::scripting
