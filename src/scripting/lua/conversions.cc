#include "scripting/lua/conversions.h"

#include <cmath>

#include "base/check.h"
#include "protocol/reply_reader.h"
#include "scripting/lua/stack.h"

namespace baton::scripting {
namespace {

constexpr int kDeepestReply = 1000;
// What one level of either conversion needs.
constexpr int kStackSlots = 6;

class ReplyToLua {
 public:
  ReplyToLua(lua_State* lua, std::string_view reply) : lua_(lua), rest_(reply) {}

  void push_next() {
    using enum ReplyToken::Type;
    const auto read = read_token(rest_);
    BATON_CHECK(read && *read);
    const ReplyToken& token = **read;
    rest_.remove_prefix(token.wire_size);
    switch (token.type) {
      case kBulk: return push(lua_, token.text);
      case kInteger: return lua_pushnumber(lua_, static_cast<double>(token.number));
      case kBoolean: return lua_pushboolean(lua_, static_cast<int>(token.number));
      case kNull: return push_null();
      case kStatus: return push_wrapped("ok", token.text);
      case kError: return push_wrapped("err", token.text);
      case kBigNumber: return push_wrapped("big_number", token.text);
      case kReal:
        lua_pushnumber(lua_, parse_double(token.text).value_or(NAN));
        return wrap_as(lua_, "double");
      case kVerbatim: return push_verbatim(token.text);
      case kArray:
      case kPush: return push_array(static_cast<int>(token.number));
      case kSet:
      case kMap: return push_keyed(token.number, token.type == kMap);
    }
  }

 private:
  void push_null() {
    if (Vm::of(lua_).context().protocol == Protocol::kResp3) return lua_pushnil(lua_);
    lua_pushboolean(lua_, 0);
  }

  void push_wrapped(const char* field, std::string_view text) {
    push(lua_, text);
    wrap_as(lua_, field);
  }

  void push_verbatim(std::string_view text) {
    push_wrapped("format", text.substr(0, 3));
    push(lua_, text.substr(4));
    lua_setfield(lua_, -2, "string");
    wrap_as(lua_, "verbatim_string");
  }

  void push_array(int size) {
    luaL_checkstack(lua_, kStackSlots, "reply");
    lua_createtable(lua_, size, 0);
    for (int i = 1; i <= size; ++i) {
      push_next();
      lua_rawseti(lua_, -2, i);
    }
  }

  void push_keyed(int64_t size, bool is_map) {
    luaL_checkstack(lua_, kStackSlots, "reply");
    lua_newtable(lua_);
    for (int64_t i = 0; i < size; ++i) {
      push_next();
      is_map ? push_next() : lua_pushboolean(lua_, 1);
      lua_rawset(lua_, -3);
    }
    wrap_as(lua_, is_map ? "map" : "set");
  }

  lua_State* lua_;
  std::string_view rest_;
};

// No metamethod is consulted, so no script runs while a reply is half written.
class LuaToReply {
 public:
  LuaToReply(lua_State* lua, Reply& reply, size_t most_bytes)
      : lua_(lua), reply_(reply), start_(reply.mark()), most_bytes_(most_bytes) {}

  void write_top(int depth) {
    switch (lua_type(lua_, -1)) {
      case LUA_TSTRING: reply_.bulk(text_at(lua_, -1)); break;
      case LUA_TNUMBER: reply_.integer(to_integer(lua_tonumber(lua_, -1))); break;
      case LUA_TBOOLEAN: write_boolean(lua_toboolean(lua_, -1) != 0); break;
      case LUA_TTABLE: write_table(depth + 1); break;
      default: reply_.null();
    }
    lua_pop(lua_, 1);
    // A small table can hold another many times over.
    if (reply_.since(start_).size() > most_bytes_) {
      raise_reply(lua_, "ERR Script's reply is larger than script-memory-limit");
    }
  }

 private:
  void write_boolean(bool value) {
    if (Vm::of(lua_).context().protocol == Protocol::kResp3) return reply_.boolean(value);
    value ? reply_.integer(1) : reply_.null();
  }

  void write_table(int depth) {
    if (depth > kDeepestReply) {
      raise_reply(lua_, fmt::format("ERR Script's reply is nested over {} deep", kDeepestReply));
    }
    luaL_checkstack(lua_, kStackSlots, "reply");
    const int table = lua_gettop(lua_);
    if (!write_special(depth)) write_array(depth);
    lua_settop(lua_, table);
  }

  // Leaves the field on the stack if it has that type.
  bool has(std::string_view field, int type) {
    if (push_field(lua_, field) == type) return true;
    lua_pop(lua_, 1);
    return false;
  }

  bool write_special(int depth) {
    if (has("err", LUA_TSTRING)) {
      reply_.error(text_at(lua_, -1));
    } else if (has("ok", LUA_TSTRING)) {
      reply_.status(text_at(lua_, -1));
    } else if (has("double", LUA_TNUMBER)) {
      reply_.real(lua_tonumber(lua_, -1));
    } else if (has("big_number", LUA_TSTRING)) {
      std::string digits(text_at(lua_, -1));
      for (char& c : digits) c = c == '\r' || c == '\n' ? ' ' : c;
      reply_.big_number(digits);
    } else if (write_verbatim()) {
      return true;
    } else if (has("map", LUA_TTABLE)) {
      write_keyed(true, depth);
    } else if (has("set", LUA_TTABLE)) {
      write_keyed(false, depth);
    } else {
      return false;
    }
    return true;
  }

  bool write_verbatim() {
    if (!has("verbatim_string", LUA_TTABLE)) return false;
    bool whole = has("format", LUA_TSTRING);
    if (whole) {
      std::string format(text_at(lua_, -1).substr(0, 3));
      format.resize(3, ' ');
      lua_pop(lua_, 1);
      whole = has("string", LUA_TSTRING);
      if (whole) reply_.verbatim(text_at(lua_, -1), format);
    }
    lua_pop(lua_, 1);
    return whole;
  }

  // Sizes are written afterwards, since a collection may empty a weak table meanwhile.
  void write_keyed(bool is_map, int depth) {
    const Reply::Mark mark = reply_.mark();
    size_t size = 0;
    for (lua_pushnil(lua_); lua_next(lua_, -2) != 0; ++size) {
      lua_pushvalue(lua_, -2);
      write_top(depth);
      is_map ? write_top(depth) : lua_pop(lua_, 1);
    }
    is_map ? reply_.map_at(mark, size) : reply_.set_at(mark, size);
  }

  // It ends at the first nil.
  void write_array(int depth) {
    const Reply::Mark mark = reply_.mark();
    int size = 0;
    for (lua_rawgeti(lua_, -1, 1); !lua_isnil(lua_, -1); lua_rawgeti(lua_, -1, ++size + 1)) {
      write_top(depth);
    }
    reply_.array_at(mark, static_cast<size_t>(size));
  }

  lua_State* lua_;
  Reply& reply_;
  Reply::Mark start_;
  size_t most_bytes_;
};

}  // namespace

void push_reply(lua_State* lua, std::string_view reply) { ReplyToLua(lua, reply).push_next(); }

void write_reply(lua_State* lua, Reply& reply, size_t most_bytes) {
  LuaToReply(lua, reply, most_bytes).write_top(0);
}

}  // namespace baton::scripting
