#include "scripting/lua/vm.h"

#include <algorithm>
#include <cstdlib>

#include "base/bytes.h"
#include "base/check.h"
#include "scripting/lua/stack.h"

namespace baton::scripting {
namespace {

// These stay at the bottom of the main thread's stack.
constexpr int kErrorHandler = 1;
constexpr int kEntry = 2;

constexpr int kUsualHookPeriod = 400;
// Work on this many bytes takes longer than a whole period of instructions.
constexpr size_t kLargeBlock = 64 * kKiB;
// LuaJIT bounds the stack of each coroutine, but not the C stack, which they all share and which
// callbacks such as string.gsub's use up quickly.
constexpr size_t kMostCStack = kMiB;
// A run that leaves this much behind has it collected, since no further run may come to do it.
constexpr size_t kMostLeftovers = 4 * kMiB;

uintptr_t stack_position() { return reinterpret_cast<uintptr_t>(__builtin_frame_address(0)); }

// The reason is kept outside Lua, so that raising it needs no memory.
[[noreturn]] void raise_stop(lua_State* lua) {
  lua_pushnil(lua);
  raise_top(lua);
}

std::string error_on_top(lua_State* lua) {
  switch (lua_type(lua, -1)) {
    case LUA_TTABLE:
      if (push_field(lua, "err") != LUA_TSTRING) return "ERR unknown error";
      return std::string(text_at(lua, -1));
    case LUA_TSTRING:
    case LUA_TNUMBER: return fmt::format("ERR {}", text_at(lua, -1));
    case LUA_TBOOLEAN: return fmt::format("ERR {}", lua_toboolean(lua, -1) != 0);
    default: return fmt::format("ERR {}", luaL_typename(lua, -1));
  }
}

}  // namespace

Reference::Reference(lua_State* lua)
    : main_(Vm::of(lua).main_), index_(luaL_ref(lua, LUA_REGISTRYINDEX)) {}

Reference::~Reference() {
  if (main_ != nullptr) luaL_unref(main_, LUA_REGISTRYINDEX, index_);
}

void Reference::push(lua_State* lua) const { lua_rawgeti(lua, LUA_REGISTRYINDEX, index_); }

Vm::Vm() {
  main_ = lua_newstate(allocate, this);
  BATON_CHECK(main_ != nullptr);
  BATON_CHECK(luaJIT_setmode(main_, 0, LUAJIT_MODE_ENGINE | LUAJIT_MODE_OFF) != 0);
  lua_pushcfunction(main_, note_place);
  lua_pushcfunction(main_, enter);
  hook_every(kUsualHookPeriod);
}

Vm::~Vm() { lua_close(main_); }

Vm& Vm::of(lua_State* lua) {
  void* self = nullptr;
  lua_getallocf(lua, &self);
  return *static_cast<Vm*>(self);
}

std::optional<Fault> Vm::protect(const Limits& limits, FunctionRef<void(lua_State*)> body) {
  BATON_CHECK(body_ == nullptr);
  const size_t used_before = used_;
  body_ = &body;
  limits_ = limits;
  collect_above_ = limits.memory;
  stack_start_ = stack_position();
  lua_pushvalue(main_, kEntry);
  const int status = lua_pcall(main_, 0, 0, kErrorHandler);
  body_ = nullptr;
  limits_ = {};
  collect_above_ = SIZE_MAX;

  std::optional<Fault> fault;
  if (status != 0 || stopped()) fault = take_fault();
  if (used_ > used_before + kMostLeftovers) collect_garbage();
  return fault;
}

Fault Vm::take_fault() {
  Fault fault{.place = std::exchange(place_, {}), .stopped = stopped()};
  fault.error = stopped() ? std::exchange(stop_error_, {}) : error_on_top(main_);
  lua_settop(main_, kEntry);
  return fault;
}

// Each cycle only halves LuaJIT's scratch buffer and its stacks.
void Vm::collect_garbage() {
  size_t before = 0;
  do {
    before = used_;
    lua_gc(main_, LUA_GCCOLLECT, 0);
  } while (used_ + kLargeBlock < before);
}

int Vm::enter(lua_State* lua) {
  (*of(lua).body_)(lua);
  return 0;
}

int Vm::note_place(lua_State* lua) {
  constexpr int kMostLevels = 16;
  lua_Debug frame{};
  for (int level = 1; level < kMostLevels && lua_getstack(lua, level, &frame) != 0; ++level) {
    lua_getinfo(lua, "Sl", &frame);
    if (frame.currentline <= 0 || frame.source == kSandboxChunk) continue;
    of(lua).place_ = fmt::format("{:.60}:{}", frame.source, frame.currentline);
    break;
  }
  return 1;
}

// Lua cannot collect garbage from in here. So going over the limit only brings the hook forward,
// which can, and a request is refused only if it goes far beyond.
void* Vm::allocate(void* self, void* block, size_t old_size, size_t new_size) {
  Vm& vm = *static_cast<Vm*>(self);
  const size_t used = vm.used_ - old_size + new_size;
  if (new_size == 0) {
    std::free(block);
    vm.used_ = used;
    return nullptr;
  }
  const bool grows = new_size > old_size;
  void* const moved = grows && used > 2 * vm.limits_.memory ? nullptr
                      : block == nullptr                    ? std::malloc(new_size)
                                                            : std::realloc(block, new_size);
  if (moved == nullptr) {
    vm.stop_for_memory();
    return nullptr;
  }
  vm.used_ = used;
  if (grows && (used > vm.collect_above_ || new_size >= kLargeBlock)) vm.hook_every(1);
  return moved;
}

void Vm::hook_every(int instructions) {
  if (main_ == nullptr || std::exchange(hook_period_, instructions) == instructions) return;
  lua_sethook(
      main_, [](lua_State* lua, lua_Debug* /*event*/) { of(lua).checkpoint(lua); }, LUA_MASKCOUNT,
      instructions);
}

void Vm::checkpoint(lua_State* lua) {
  guard_recursion(lua);
  hook_every(kUsualHookPeriod);
  if (used_ > collect_above_) {
    make_room(lua, 0);
    // Code that lives just under the limit must not spend all its time collecting.
    collect_above_ = std::max(limits_.memory, used_ + (limits_.memory / 4));
  }
  if (limits_.deadline != 0 && monotonic_now() > limits_.deadline) {
    stop("ERR FUNCTION LOAD timeout");
  }
  if (context_.host != nullptr) {
    if (const std::string_view error = context_.host->poll(); !error.empty()) stop(error);
  }
  if (stopped()) raise_stop(lua);
}

void Vm::guard_recursion(lua_State* lua) {
  if (stack_start_ - stack_position() > kMostCStack) stop("ERR C stack overflow");
  if (stopped()) raise_stop(lua);
}

void Vm::make_room(lua_State* lua, size_t bytes) {
  lua_gc(lua, LUA_GCCOLLECT, 0);
  if (used_ + bytes <= limits_.memory) return;
  stop_for_memory();
  raise_stop(lua);
}

void Vm::stop(std::string_view error) {
  if (!stopped()) stop_error_ = error;
  hook_every(1);
}

void Vm::stop_for_memory() {
  stop(fmt::format("ERR Script needs more memory than script-memory-limit ({} bytes)",
                   limits_.memory));
}

}  // namespace baton::scripting
