// MessagePack. Packing is msgpack-c's. Its unpacker is not used, because that allocates for all the
// elements that an input declares, before any has been seen.

#include <msgpack.h>

#include <bit>
#include <cfloat>
#include <cmath>

#include "scripting/lua/conversions.h"
#include "scripting/lua/modules.h"
#include "scripting/lua/stack.h"

namespace baton::scripting {
namespace {

// A table deeper than this is packed as nil, which is how a cycle ends.
constexpr int kDeepestPacked = 16;
constexpr int kDeepestUnpacked = 1000;

class Packer : Pinned {
 public:
  explicit Packer(lua_State* lua) : lua_(lua), out_(lua) {
    msgpack_packer_init(&packer_, &out_, [](void* out, const char* bytes, size_t size) {
      static_cast<Output*>(out)->append({bytes, size});
      return 0;
    });
  }

  // Pops the value.
  void pack_top(int depth) {
    const int type = lua_type(lua_, -1);
    if (type == LUA_TSTRING) {
      const std::string_view text = text_at(lua_, -1);
      msgpack_pack_str_with_body(&packer_, text.data(), text.size());
    } else if (type == LUA_TNUMBER) {
      pack_number(lua_tonumber(lua_, -1));
    } else if (type == LUA_TBOOLEAN) {
      lua_toboolean(lua_, -1) != 0 ? msgpack_pack_true(&packer_) : msgpack_pack_false(&packer_);
    } else if (type == LUA_TTABLE && depth < kDeepestPacked) {
      pack_table(depth + 1);
    } else {
      msgpack_pack_nil(&packer_);
    }
    lua_pop(lua_, 1);
  }

  std::string_view bytes() const { return out_.view(); }

 private:
  void pack_number(double number) {
    if (static_cast<double>(to_integer(number)) == number) {
      msgpack_pack_int64(&packer_, to_integer(number));
    } else if (std::isinf(number) ||
               (std::abs(number) <= FLT_MAX && static_cast<float>(number) == number)) {
      msgpack_pack_float(&packer_, static_cast<float>(number));
    } else {
      msgpack_pack_double(&packer_, number);
    }
  }

  // It is an array if its keys are exactly 1 to n.
  void pack_table(int depth) {
    luaL_checkstack(lua_, 4, "in function pack");
    Vm::of(lua_).checkpoint(lua_);
    int size = 0;
    double last = 0;
    for (lua_pushnil(lua_); lua_next(lua_, -2) != 0; lua_pop(lua_, 1)) {
      ++size;
      const double key = lua_type(lua_, -2) == LUA_TNUMBER ? lua_tonumber(lua_, -2) : 0;
      last = key >= 1 && key == std::trunc(key) ? std::max(last, key) : HUGE_VAL;
    }
    if (last == size) {
      msgpack_pack_array(&packer_, static_cast<size_t>(size));
      for (int i = 1; i <= size; ++i) {
        lua_rawgeti(lua_, -1, i);
        pack_top(depth);
      }
      return;
    }
    msgpack_pack_map(&packer_, static_cast<size_t>(size));
    for (lua_pushnil(lua_); lua_next(lua_, -2) != 0;) {
      lua_pushvalue(lua_, -2);
      pack_top(depth);
      pack_top(depth);
    }
  }

  lua_State* lua_;
  Output out_;
  msgpack_packer packer_{};
};

class Unpacker {
 public:
  Unpacker(lua_State* lua, std::string_view input) : lua_(lua), rest_(input) {}

  size_t remaining() const { return rest_.size(); }

  void push_next(int depth) {
    if (depth > kDeepestUnpacked) complain(lua_, "Input is nested over {} deep.", kDeepestUnpacked);
    luaL_checkstack(lua_, 4, "too many values to unpack at once; use unpack_limit");
    const auto tag = take<uint8_t>();
    if (tag < 0x80 || tag >= 0xE0) return push_number(static_cast<int8_t>(tag));
    if (tag < 0x90) return push_map(tag & 0x0FU, depth);
    if (tag < 0xA0) return push_array(tag & 0x0FU, depth);
    if (tag < 0xC0) return push(lua_, take(tag & 0x1FU));
    switch (tag) {
      case 0xC0: return lua_pushnil(lua_);
      case 0xC2:
      case 0xC3: return lua_pushboolean(lua_, tag & 1);
      case 0xC4:
      case 0xD9: return push(lua_, take(take<uint8_t>()));
      case 0xC5:
      case 0xDA: return push(lua_, take(take<uint16_t>()));
      case 0xC6:
      case 0xDB: return push(lua_, take(take<uint32_t>()));
      case 0xCA: return push_number(std::bit_cast<float>(take<uint32_t>()));
      case 0xCB: return push_number(std::bit_cast<double>(take<uint64_t>()));
      case 0xCC: return push_number(take<uint8_t>());
      case 0xCD: return push_number(take<uint16_t>());
      case 0xCE: return push_number(take<uint32_t>());
      case 0xCF: return push_number(take<uint64_t>());
      case 0xD0: return push_number(take<int8_t>());
      case 0xD1: return push_number(take<int16_t>());
      case 0xD2: return push_number(take<int32_t>());
      case 0xD3: return push_number(take<int64_t>());
      case 0xDC: return push_array(take<uint16_t>(), depth);
      case 0xDD: return push_array(take<uint32_t>(), depth);
      case 0xDE: return push_map(take<uint16_t>(), depth);
      case 0xDF: return push_map(take<uint32_t>(), depth);
      default: complain(lua_, "Bad data format in input.");
    }
  }

 private:
  std::string_view take(size_t size) {
    if (size > rest_.size()) complain(lua_, "Missing bytes in input.");
    return std::exchange(rest_, rest_.substr(size)).substr(0, size);
  }

  template <std::integral T>
  T take() {
    uint64_t value = 0;
    for (const char byte : take(sizeof(T))) value = value << 8 | static_cast<uint8_t>(byte);
    return static_cast<T>(value);
  }

  void push_number(auto number) { lua_pushnumber(lua_, static_cast<double>(number)); }

  void push_array(uint32_t size, int depth) {
    lua_newtable(lua_);
    for (uint32_t i = 0; i < size; ++i) {
      push_next(depth + 1);
      lua_rawseti(lua_, -2, static_cast<int>(i + 1));
    }
  }

  void push_map(uint32_t size, int depth) {
    lua_newtable(lua_);
    for (uint32_t i = 0; i < size; ++i) {
      push_next(depth + 1);
      push_next(depth + 1);
      lua_rawset(lua_, -3);
    }
  }

  lua_State* lua_;
  std::string_view rest_;
};

int pack(lua_State* lua) {
  const int count = lua_gettop(lua);
  if (count == 0) complain(lua, "bad argument #0 to 'pack' (MessagePack pack needs input.)");
  Packer packer(lua);
  for (int i = 1; i <= count; ++i) {
    lua_pushvalue(lua, i);
    packer.pack_top(0);
  }
  push(lua, packer.bytes());
  return 1;
}

// Returns the offset at which to go on, or -1 at the end, and then the values. If neither a limit
// nor an offset is given, it returns all the values and nothing else.
int unpack_some(lua_State* lua, int64_t limit, int64_t offset) {
  const std::string_view input = text_argument(lua, 1);
  if (offset < 0 || limit < 0) {
    complain(lua, "Invalid request to unpack with offset of {} and limit of {}.", offset, limit);
  }
  if (static_cast<size_t>(offset) > input.size()) {
    complain(lua, "Start offset {} greater than input length {}.", offset, input.size());
  }
  const bool all = limit == 0 && offset == 0;
  Unpacker unpacker(lua, input.substr(static_cast<size_t>(offset)));
  int count = 0;
  for (; unpacker.remaining() > 0 && (all || count < limit); ++count) unpacker.push_next(0);
  if (all) return count;
  const size_t left = unpacker.remaining();
  lua_pushinteger(lua, left == 0 ? -1 : static_cast<lua_Integer>(input.size() - left));
  lua_insert(lua, -1 - count);
  return count + 1;
}

int unpack(lua_State* lua) { return unpack_some(lua, 0, 0); }

int unpack_one(lua_State* lua) { return unpack_some(lua, 1, luaL_optinteger(lua, 2, 0)); }

int unpack_limit(lua_State* lua) {
  return unpack_some(lua, luaL_checkinteger(lua, 2), luaL_optinteger(lua, 3, 0));
}

}  // namespace

void push_cmsgpack(lua_State* lua) {
  push(lua, "cmsgpack");
  wrap_as(lua, "_NAME");
  add_functions(lua, {{"pack", pack},
                      {"unpack", unpack},
                      {"unpack_one", unpack_one},
                      {"unpack_limit", unpack_limit}});
}

}  // namespace baton::scripting
