// struct.pack, struct.unpack and struct.size: binary records, described by a format.

#include <algorithm>
#include <array>
#include <bit>

#include "scripting/lua/conversions.h"
#include "scripting/lua/modules.h"
#include "scripting/lua/stack.h"

namespace baton::scripting {
namespace {

constexpr size_t kWidestInteger = 32;
constexpr std::array<char, kWidestInteger> kZeros{};

struct Field {
  enum class Kind : uint8_t { kSigned, kUnsigned, kFloat, kPadding, kChars, kTerminated };

  // The bytes that come before it, if it would start at `position`.
  size_t gap_at(size_t position) const { return -position & (alignment - 1); }
  // The place of its byte of a given significance.
  size_t place_of(size_t byte) const { return big_endian ? size - 1 - byte : byte; }

  Kind kind = Kind::kPadding;
  // For kChars, zero means as long as the string, or as the number before it says.
  size_t size = 0;
  size_t alignment = 1;
  bool big_endian = false;
};
using Kind = Field::Kind;

// Reads the format in the first argument.
class Format {
 public:
  explicit Format(lua_State* lua) : lua_(lua), rest_(luaL_checkstring(lua, 1)) {}

  std::optional<Field> next() {
    while (!rest_.empty()) {
      const char option = rest_[0];
      rest_.remove_prefix(1);
      if (option == '<' || option == '>') {
        big_endian_ = option == '>';
      } else if (option == '!') {
        alignment_ = count_or(alignof(double));
        if (!std::has_single_bit(alignment_)) {
          complain(lua_, "alignment {} is not a power of 2", alignment_);
        }
      } else if (option != ' ') {
        Field field = field_for(option);
        field.big_endian = big_endian_;
        if (field.kind <= Kind::kFloat)
          field.alignment = std::clamp<size_t>(field.size, 1, alignment_);
        return field;
      }
    }
    return std::nullopt;
  }

 private:
  Field field_for(char option) {
    const Kind integer = option >= 'a' ? Kind::kSigned : Kind::kUnsigned;
    switch (option) {
      case 'b':
      case 'B': return {.kind = integer, .size = 1};
      case 'h':
      case 'H': return {.kind = integer, .size = 2};
      case 'l':
      case 'L':
      case 'T': return {.kind = integer, .size = 8};
      case 'i':
      case 'I': return {.kind = integer, .size = integer_size()};
      case 'f': return {.kind = Kind::kFloat, .size = sizeof(float)};
      case 'd': return {.kind = Kind::kFloat, .size = sizeof(double)};
      case 'x': return {.kind = Kind::kPadding, .size = 1};
      case 'c': return {.kind = Kind::kChars, .size = count_or(1)};
      case 's': return {.kind = Kind::kTerminated};
      default: luaL_argerror(lua_, 1, lua_pushfstring(lua_, "invalid format option '%c'", option));
    }
    return {};
  }

  size_t integer_size() {
    const size_t size = count_or(4);
    if (size > kWidestInteger) {
      complain(lua_, "integral size {} is larger than limit of {}", size, kWidestInteger);
    }
    return size;
  }

  size_t count_or(size_t otherwise) {
    const std::string_view digits = rest_.substr(0, rest_.find_first_not_of("0123456789"));
    if (digits.empty()) return otherwise;
    rest_.remove_prefix(digits.size());
    const uint64_t count = parse_uint(digits).value_or(UINT64_MAX);
    if (count > INT32_MAX) complain(lua_, "integral size overflow");
    return count;
  }

  lua_State* lua_;
  std::string_view rest_;
  bool big_endian_ = false;
  size_t alignment_ = 1;
};

uint64_t to_bits(const Field& field, double number) {
  if (field.kind == Kind::kFloat) {
    return field.size == sizeof(double) ? std::bit_cast<uint64_t>(number)
                                        : std::bit_cast<uint32_t>(static_cast<float>(number));
  }
  if (number >= 0 && number < 0x1p64) return static_cast<uint64_t>(number);
  return static_cast<uint64_t>(to_integer(number));
}

double from_bits(const Field& field, uint64_t bits) {
  if (field.kind == Kind::kFloat) {
    return field.size == sizeof(double) ? std::bit_cast<double>(bits)
                                        : std::bit_cast<float>(static_cast<uint32_t>(bits));
  }
  if (field.kind == Kind::kUnsigned || field.size == 0) return static_cast<double>(bits);
  const size_t unused = 64 - (8 * std::min(field.size, sizeof bits));
  return static_cast<double>(static_cast<int64_t>(bits << unused) >> unused);
}

void pack_number(Output& out, const Field& field, double number) {
  auto bytes = kZeros;
  uint64_t bits = to_bits(field, number);
  for (size_t i = 0; i < field.size; ++i, bits >>= 8) {
    bytes[field.place_of(i)] = static_cast<char>(bits);
  }
  out.append({bytes.data(), field.size});
}

double unpack_number(const Field& field, std::string_view bytes) {
  uint64_t bits = 0;
  for (size_t i = field.size; i > 0; --i) {
    bits = bits << 8 | static_cast<uint8_t>(bytes[field.place_of(i - 1)]);
  }
  return from_bits(field, bits);
}

int pack(lua_State* lua) {
  Format format(lua);
  Output out(lua);
  int argument = 2;
  while (const auto field = format.next()) {
    out.append({kZeros.data(), field->gap_at(out.view().size())});
    if (field->kind <= Kind::kFloat) {
      pack_number(out, *field, luaL_checknumber(lua, argument++));
      continue;
    }
    if (field->kind != Kind::kPadding) {
      const std::string_view text = text_argument(lua, argument);
      luaL_argcheck(lua, text.size() >= field->size, argument, "string too short");
      out.append(field->size == 0 ? text : text.substr(0, field->size));
      ++argument;
    }
    if (field->kind != Kind::kChars) out.append({kZeros.data(), 1});
  }
  push(lua, out.view());
  return 1;
}

// For "c0": the number before it is its size, and is not returned.
size_t pop_size(lua_State* lua, int first_result) {
  if (lua_gettop(lua) < first_result || lua_isnumber(lua, -1) == 0) {
    complain(lua, "format 'c0' needs a previous size");
  }
  const auto size = static_cast<size_t>(to_integer(lua_tonumber(lua, -1)));
  lua_pop(lua, 1);
  return size;
}

// Returns the values, and then the position after them.
int unpack(lua_State* lua) {
  Format format(lua);
  const std::string_view data = text_argument(lua, 2);
  const int64_t start = luaL_optinteger(lua, 3, 1);
  luaL_argcheck(lua, start > 0, 3, "offset must be 1 or greater");
  auto position = static_cast<size_t>(start - 1);
  const int first_result = lua_gettop(lua) + 1;
  while (auto field = format.next()) {
    luaL_checkstack(lua, 2, "too many results");
    position += field->gap_at(position);
    if (field->kind == Kind::kChars && field->size == 0) field->size = pop_size(lua, first_result);
    luaL_argcheck(lua, position <= data.size() && field->size <= data.size() - position, 2,
                  "data string too short");
    const std::string_view rest = data.substr(position);
    if (field->kind == Kind::kTerminated) {
      field->size = rest.find('\0');
      if (field->size == std::string_view::npos) complain(lua, "unfinished string in data");
      ++position;
    }
    if (field->kind <= Kind::kFloat) lua_pushnumber(lua, unpack_number(*field, rest));
    if (field->kind >= Kind::kChars) push(lua, rest.substr(0, field->size));
    position += field->size;
  }
  lua_pushnumber(lua, static_cast<double>(position + 1));
  return lua_gettop(lua) - first_result + 1;
}

int size(lua_State* lua) {
  Format format(lua);
  size_t total = 0;
  while (const auto field = format.next()) {
    luaL_argcheck(lua, field->kind != Kind::kTerminated, 1, "option 's' has no fixed size");
    luaL_argcheck(lua, field->kind != Kind::kChars || field->size > 0, 1,
                  "option 'c0' has no fixed size");
    total += field->gap_at(total) + field->size;
  }
  lua_pushnumber(lua, static_cast<double>(total));
  return 1;
}

}  // namespace

void push_struct(lua_State* lua) {
  lua_newtable(lua);
  add_functions(lua, {{"pack", pack}, {"unpack", unpack}, {"size", size}});
}

}  // namespace baton::scripting
