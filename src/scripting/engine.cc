#include "scripting/engine.h"

#include "base/bytes.h"
#include "base/check.h"
#include "scripting/lua/conversions.h"
#include "scripting/lua/stack.h"

namespace baton::scripting {
namespace {

void push_words(lua_State* lua, Request words) {
  lua_createtable(lua, static_cast<int>(words.size()), 0);
  int index = 0;
  for (const std::string_view word : words) {
    push(lua, word);
    lua_rawseti(lua, -2, ++index);
  }
}

}  // namespace

Result<Reference> Engine::compile(std::string_view source, const char* chunk_name,
                                  const Limits& limits) {
  Reference code;
  const auto fault = vm_.protect(limits, [&](lua_State* lua) {
    vm_.require(lua, source.size());
    if (!load_source(lua, without_shebang(source), chunk_name)) raise_reply(lua, text_at(lua, -1));
    code = Reference(lua);
  });
  if (fault) return fail("{}", fault->error);
  return code;
}

Result<Reference> Engine::compile_script(std::string_view source, const Limits& limits) {
  auto code = compile(source, "@user_script", limits);
  if (!code) return fail("ERR Error compiling script (new function): {}", code.message());
  return code;
}

Result<std::vector<Registration>> Engine::load_library(std::string_view code,
                                                       const Limits& limits) {
  const auto chunk = compile(code, "@user_function", limits);
  if (!chunk) return fail("ERR Error compiling function: {}", chunk.message());
  std::vector<Registration> functions;
  vm_.context().registrations = &functions;
  const auto fault = vm_.protect(limits, [&](lua_State* lua) {
    sandbox_.set_loading(lua, true);
    chunk->push(lua);
    lua_call(lua, 0, 0);
  });
  vm_.context().registrations = nullptr;
  tidy([&](lua_State* lua) { sandbox_.set_loading(lua, false); });
  if (fault) return fail("ERR Error registering functions: {}", fault->error);
  if (functions.empty()) return fail("ERR No functions registered");
  return functions;
}

std::optional<Fault> Engine::run(const Reference& code, const Invocation& invocation, Host& host,
                                 Reply& reply) {
  Context& context = vm_.context();
  context.host = &host;
  context.protocol = Protocol::kResp2;
  if (invocation.repeats) seed_random(context, 0);
  const size_t memory_before = memory();
  const Reply::Mark start = reply.mark();
  auto fault = vm_.protect({.memory = invocation.memory_limit}, [&](lua_State* lua) {
    call(lua, code, invocation);
    write_reply(lua, reply, invocation.memory_limit);
  });
  context.host = nullptr;

  if (fault) {
    reply.rewind(start);
    reply.error("{} script: {}{}{}.", fault->error, invocation.name,
                fault->place.empty() ? "" : ", on ", fault->place);
  }
  if (std::exchange(context.json_reconfigured, false)) {
    tidy([&](lua_State* lua) { sandbox_.reset_json(lua); });
  }
  // KEYS and ARGV are left for the next script to replace, unless they may hold much.
  if (invocation.kind == Kind::kScript && memory() > memory_before + kMiB) {
    tidy([&](lua_State* lua) { set_arguments(lua, {}, {}); });
    collect_garbage();
  }
  return fault;
}

// Leaves the result on top of the stack.
void Engine::call(lua_State* lua, const Reference& code, const Invocation& invocation) {
  if (invocation.kind == Kind::kScript) {
    set_arguments(lua, invocation.keys, invocation.arguments);
    code.push(lua);
    return lua_call(lua, 0, 1);
  }
  code.push(lua);
  push_words(lua, invocation.keys);
  push_words(lua, invocation.arguments);
  lua_call(lua, 2, 1);
}

void Engine::set_arguments(lua_State* lua, Request keys, Request arguments) {
  sandbox_.push_globals(lua);
  push_words(lua, keys);
  lua_setfield(lua, -2, "KEYS");
  push_words(lua, arguments);
  lua_setfield(lua, -2, "ARGV");
}

// For our own code, which runs without limits and cannot fail.
void Engine::tidy(FunctionRef<void(lua_State*)> body) { BATON_CHECK(!vm_.protect({}, body)); }

}  // namespace baton::scripting
