#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/clock.h"
#include "base/function_ref.h"
#include "base/numbers.h"
#include "base/pinned.h"
#include "scripting/host.h"

struct lua_State;  // NOLINT(readability-identifier-naming): Lua names it.

namespace baton::scripting {

// Keeps a Lua value alive. It must not outlive its Vm.
class Reference {
 public:
  Reference() = default;
  // Takes the value off the top of the stack.
  explicit Reference(lua_State* lua);
  Reference(Reference&& other) noexcept { *this = std::move(other); }
  Reference& operator=(Reference&& other) noexcept {
    std::swap(main_, other.main_);
    std::swap(index_, other.index_);
    return *this;
  }
  ~Reference();

  explicit operator bool() const { return main_ != nullptr; }
  void push(lua_State* lua) const;

 private:
  lua_State* main_ = nullptr;
  int index_ = 0;
};

struct Limits {
  // For all that is alive in the Vm. Garbage and single large requests may double it briefly.
  size_t memory = SIZE_MAX / 4;
  // Only for loading a library. Zero means none.
  Micros deadline = 0;
};

// Why Lua code did not finish.
struct Fault {
  // A whole error reply.
  std::string error;
  // As in "@user_script:3", or empty.
  std::string place;
  // The server ended it, rather than its own error.
  bool stopped = false;
};

struct Registration;

// What the functions that Lua calls share during a run.
struct Context {
  // Null while a library loads.
  Host* host = nullptr;
  // Null unless a library loads.
  std::vector<Registration>* registrations = nullptr;
  // In which commands reply to the script.
  Protocol protocol = Protocol::kResp2;
  bool json_reconfigured = false;
  std::array<uint16_t, 3> random_state{};
  // The command being called. They are kept for their storage.
  std::vector<std::string_view> words;
  std::vector<NumberText> numbers;
};

// A LuaJIT state that only interprets, so that its hook always fires, and the guards that keep the
// code in it within bounds. Once a guard has stopped a run, every further instruction raises an
// error, so nothing can catch that and carry on.
//
// LuaJIT raises errors with the system's unwinder, so destructors run.
class Vm : Pinned {
 public:
  Vm();
  ~Vm();
  static Vm& of(lua_State* lua);

  // All use of Lua goes through here. `body` starts with an empty stack, and may raise errors.
  std::optional<Fault> protect(const Limits& limits, FunctionRef<void(lua_State*)> body);
  void collect_garbage();
  size_t memory() const { return used_; }
  Context& context() { return context_; }

  // For C functions that recurse or run long: raises an error if the run must end.
  void checkpoint(lua_State* lua);
  // The same but for the passing of time, and cheaper. Call it before calling back into Lua.
  void guard_recursion(lua_State* lua);
  // Stops the run unless there is room for so many more bytes, in Lua's heap or beside it.
  void require(lua_State* lua, size_t bytes) {
    if (used_ + bytes > limits_.memory) make_room(lua, bytes);
  }
  bool stopped() const { return !stop_error_.empty(); }

 private:
  friend class Reference;

  static void* allocate(void* self, void* block, size_t old_size, size_t new_size);
  static int enter(lua_State* lua);
  static int note_place(lua_State* lua);

  void hook_every(int instructions);
  void make_room(lua_State* lua, size_t bytes);
  void stop(std::string_view error);
  void stop_for_memory();
  Fault take_fault();

  size_t used_ = 0;
  Limits limits_;
  size_t collect_above_ = SIZE_MAX;
  lua_State* main_ = nullptr;
  int hook_period_ = 0;
  const FunctionRef<void(lua_State*)>* body_ = nullptr;
  uintptr_t stack_start_ = 0;
  std::string stop_error_;
  std::string place_;
  Context context_;
};

}  // namespace baton::scripting
