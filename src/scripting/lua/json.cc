// Guards for lua-cjson. Its buffers are outside Lua's heap, it counts their bytes in an int, it
// ends the process if they cannot grow, and it leaks them if Lua runs out of memory under it. So it
// is only given work that is known to fit.

#include <algorithm>
#include <cmath>

#include "base/bytes.h"
#include "scripting/lua/modules.h"
#include "scripting/lua/stack.h"

// Its own header is only found beside those of another Lua.
extern "C" int luaopen_cjson(lua_State* lua);

namespace baton::scripting {
namespace {

// It reserves six bytes for each of a string's, and that must still fit its int.
constexpr size_t kLongestText = 256 * kMiB;

// The script is two levels up, behind the sandbox's function.
[[noreturn]] void refuse(lua_State* lua, std::string_view why) {
  lua_settop(lua, 0);
  luaL_where(lua, 2);
  push(lua, why);
  lua_concat(lua, 2);
  raise_top(lua);
}

void check_size(lua_State* lua, size_t text_size, size_t memory) {
  Vm::of(lua).require(lua, memory);
  if (text_size > kLongestText) refuse(lua, "JSON text is longer than 256 MiB");
}

// Adds up about how long a value's text will be, and never less than half of it.
class Measure {
 public:
  // The settings follow the value on the stack.
  explicit Measure(lua_State* lua)
      : lua_(lua),
        deepest_(lua_tointeger(lua, 2)),
        sparse_ratio_(lua_tonumber(lua, 4)),
        sparse_safe_(lua_tonumber(lua, 5)) {}

  void add(int index, int depth) {
    constexpr size_t kScalarSize = 12;
    const int type = lua_type(lua_, index);
    if (type == LUA_TTABLE) return add_table(depth + 1);
    if (type != LUA_TSTRING) return grow(kScalarSize);
    const std::string_view text = text_at(lua_, index);
    const auto controls =
        std::ranges::count_if(text, [](unsigned char c) { return c < ' ' || c == 0x7F; });
    grow(text.size() + 3 + (5 * static_cast<size_t>(controls)));
  }

 private:
  // The table is on top.
  void add_table(int depth) {
    if (depth > deepest_ || lua_checkstack(lua_, 3) == 0) {
      refuse(lua_, fmt::format("Cannot serialise, excessive nesting ({})", depth));
    }
    if (++tables_ % 1024 == 0) Vm::of(lua_).checkpoint(lua_);
    double items = 0;
    double last = 0;
    for (lua_pushnil(lua_); lua_next(lua_, -2) != 0; lua_pop(lua_, 1)) {
      ++items;
      if (lua_type(lua_, -2) == LUA_TNUMBER) last = std::max(last, lua_tonumber(lua_, -2));
      if (lua_type(lua_, -2) == LUA_TSTRING) add(-2, depth);
      add(-1, depth);
    }
    // Gaps in an array are filled with nulls, unless it counts as too sparse.
    if (sparse_ratio_ > 0) last = std::min(last, std::max(sparse_safe_, items * sparse_ratio_));
    grow(2 + (5 * static_cast<size_t>(std::clamp<double>(last - items, 0, INT32_MAX))));
  }

  void grow(size_t bytes) {
    size_ += bytes;
    check_size(lua_, size_, size_);
  }

  lua_State* lua_;
  int64_t deepest_;
  double sparse_ratio_;
  double sparse_safe_;
  size_t size_ = 0;
  size_t tables_ = 0;
};

// Takes a value, encode_max_depth() and encode_sparse_array().
int check_value(lua_State* lua) {
  Measure measure(lua);
  lua_settop(lua, 1);
  measure.add(1, 0);
  return 0;
}

// About how much of Lua's heap the decoded text will take.
size_t decoded_size(std::string_view text) {
  constexpr size_t kTableSize = 96;
  constexpr size_t kSlotSize = 32;
  size_t size = text.size();
  bool in_string = false;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\\') {
      ++i;
    } else if (text[i] == '"') {
      in_string = !in_string;
    } else if (!in_string) {
      if (text[i] == '[' || text[i] == '{') size += kTableSize;
      if (text[i] == ',' || text[i] == ':') size += kSlotSize;
    }
  }
  return size;
}

int check_text(lua_State* lua) {
  // Even the least memory limit leaves room for what so short a text can become.
  constexpr size_t kHarmless = 16 * kKiB;
  const std::string_view text = text_at(lua, 1);
  if (text.size() > kHarmless) check_size(lua, text.size(), decoded_size(text));
  return 0;
}

int note_reconfigured(lua_State* lua) {
  Vm::of(lua).context().json_reconfigured = true;
  return 0;
}

}  // namespace

void push_json_parts(lua_State* lua) {
  lua_newtable(lua);
  add_functions(lua, {{"new", luaopen_cjson},
                      {"check_value", check_value},
                      {"check_text", check_text},
                      {"note_reconfigured", note_reconfigured}});
}

}  // namespace baton::scripting
