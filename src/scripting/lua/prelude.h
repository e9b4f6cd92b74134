#pragma once

#include <string_view>

namespace baton::scripting {

// The part of the sandbox that is written in Lua. It starts with Lua's full standard library as its
// globals, which no script ever sees, and builds the scripts' globals from them.
//
// A table is made read-only by showing an empty view in its place. The view stays empty because the
// only two functions that add to a table behind its metatable's back are guarded here. Guards end
// in tail calls, so that errors name the script's line.
inline constexpr std::string_view kPrelude = R"lua(
local native, api, loading_api, json, cmsgpack, struct = ...
local error, next, pairs, rawget, rawset, select, setmetatable, insert, concat =
      error, next, pairs, rawget, rawset, select, setmetatable, table.insert, table.concat

local contents = {}
local no_metatable = {}

local function seal(fields)
  local meta = {__index = fields, __newindex = native.refuse_write, __metatable = no_metatable}
  local view = setmetatable({}, meta)
  contents[view] = fields
  return view, meta
end
setmetatable(no_metatable, {__newindex = native.refuse_write, __metatable = false})
contents[no_metatable] = {}

local function strict(fields)
  return setmetatable(fields, {__index = native.refuse_unknown})
end

local function pick(from, names, into)
  for name in names:gmatch('%S+') do into[name] = assert(from[name], name) end
  return into
end

local function unless_sealed(change)
  return function(target, ...)
    if contents[target] then error('Attempt to modify a readonly table', 0) end
    return change(target, ...)
  end
end

-- A negative position, or a sparse table's length, can make it shift billions of absent items. So
-- long shifts are done here, where they can be interrupted.
local function interruptible_insert(target, ...)
  local position = select('#', ...) == 2 and type(target) == 'table' and tonumber((...))
  if not position or (position > #target - 2^20 and position < 2^31) then
    return insert(target, ...)
  end
  position = position - math.fmod(position, 1)
  for i = #target, position, -1 do rawset(target, i + 1, rawget(target, i)) end
  rawset(target, position, (select(2, ...)))
end

local function next_through(target, key)
  return next(contents[target] or target, key)
end

-- lua-cjson works outside Lua's heap and cannot be interrupted, so its work is measured first.
local function new_json()
  local inner
  local function reset()
    inner = json.new()
    inner.encode_keep_buffer(false)
  end
  reset()
  local outer = pick(inner, 'null _NAME _VERSION', {})
  function outer.encode(...)
    json.check_value((...), inner.encode_max_depth(), inner.encode_sparse_array())
    return inner.encode(...)
  end
  function outer.decode(...)
    json.check_text((...))
    return inner.decode(...)
  end
  function outer.encode_keep_buffer() return false end
  function outer.new() return (new_json()) end
  for name in next, inner do
    outer[name] = outer[name] or function(...)
      json.note_reconfigured()
      return inner[name](...)
    end
  end
  return outer, reset
end
local cjson, reset_json = new_json()

local G = pick(_G, [[_VERSION assert error gcinfo getmetatable ipairs rawequal select tonumber type
                     unpack]], {})
pick(native, 'collectgarbage loadstring pcall tostring xpcall', G)
G.rawset = unless_sealed(rawset)
G.setmetatable = unless_sealed(setmetatable)
G.next = next_through

function G.rawget(target, ...)
  return rawget(contents[target] or target, ...)
end

-- The real pairs would hand out the table behind a view.
function G.pairs(target)
  if contents[target] then return next_through, target, nil end
  return pairs(target)
end

function G.load(read, name)
  local pieces = {}
  for piece in function() return (read()) end do
    if piece == '' then break end
    pieces[#pieces + 1] = piece
  end
  return native.loadstring(concat(pieces), name or '=(load)')
end

-- As in Lua 5.1. A chain of coroutines that run only C functions would never meet the hook.
local function for_lua_functions(make)
  return function(body)
    if not native.is_lua_function(body) then error('Lua function expected', 2) end
    return make(body)
  end
end

local strings = pick(string, [[byte char find format gmatch gsub len lower match rep reverse sub
                               upper]], {gfind = string.gmatch})
G.string = seal(strings)
local string_meta = getmetatable('')
string_meta.__index = strings
string_meta.__metatable = seal({__index = G.string})

G.table = seal(pick(table, 'concat foreach foreachi getn maxn remove sort',
                    {insert = unless_sealed(interruptible_insert)}))
G.math = seal(pick(math, [[abs acos asin atan atan2 ceil cos cosh deg exp floor fmod frexp huge
                           ldexp log log10 max min modf pi pow rad sin sinh sqrt tan tanh]],
                   pick(native, 'random randomseed', {mod = math.fmod})))
G.coroutine = seal(pick(coroutine, 'resume running status yield',
                        {create = for_lua_functions(coroutine.create),
                         wrap = for_lua_functions(coroutine.wrap)}))
G.bit = seal(bit)
G.cjson = seal(cjson)
G.cmsgpack = seal(cmsgpack)
G.struct = seal(struct)
G.redis = seal(api)
G.server = G.redis

local view, view_meta = seal(strict(G))
G._G = view

loading_api = seal(strict(loading_api))
local while_loading = strict({redis = loading_api, server = loading_api})
local function set_loading(loading)
  view_meta.__index = loading and while_loading or G
end

return reset_json, set_loading, G, view
)lua";

}  // namespace baton::scripting
