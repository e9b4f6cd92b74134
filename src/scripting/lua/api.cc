// The table that scripts know as `redis` and as `server`.

#include <algorithm>

#include "base/log.h"
#include "base/text.h"
#include "base/version.h"
#include "io/sha.h"
#include "scripting/lua/conversions.h"
#include "scripting/lua/modules.h"
#include "scripting/lua/stack.h"

namespace baton::scripting {
namespace {

constexpr std::string_view kNoCommand =
    "ERR Please specify at least one argument for this redis lib call";
constexpr std::string_view kBadWord =
    "ERR Lua redis lib command arguments must be strings or integers";

// Makes the arguments into `context.words`. Returns an error, or nothing. Numbers do not go through
// Lua's formatting, which keeps only fourteen digits.
std::string_view gather_words(lua_State* lua, Context& context) {
  const int count = lua_gettop(lua);
  context.words.clear();
  context.numbers.clear();
  context.numbers.reserve(static_cast<size_t>(count));
  for (int i = 1; i <= count; ++i) {
    const int type = lua_type(lua, i);
    if (type != LUA_TSTRING && type != LUA_TNUMBER) return kBadWord;
    context.words.push_back(type == LUA_TSTRING
                                ? text_at(lua, i)
                                : context.numbers.emplace_back(lua_tonumber(lua, i)).view());
  }
  return count == 0 ? kNoCommand : "";
}

int return_wrapped(lua_State* lua, const char* field, std::string_view text) {
  push(lua, text);
  wrap_as(lua, field);
  return 1;
}

// Pushes the reply, and returns whether it is no error.
bool run_command(lua_State* lua) {
  Vm& vm = Vm::of(lua);
  Context& context = vm.context();
  vm.checkpoint(lua);
  if (const std::string_view error = gather_words(lua, context); !error.empty()) {
    return_wrapped(lua, "err", error);
    return false;
  }
  // One string can be passed thousands of times.
  size_t bytes = 0;
  for (const std::string_view word : context.words) bytes += word.size();
  vm.require(lua, bytes);
  const std::string_view reply = context.host->call(context.words, context.protocol);
  push_reply(lua, reply);
  return !reply.starts_with('-');
}

int call(lua_State* lua) {
  if (!run_command(lua)) raise_top(lua);
  return 1;
}

int pcall(lua_State* lua) {
  run_command(lua);
  return 1;
}

int acl_check_cmd(lua_State* lua) {
  Context& context = Vm::of(lua).context();
  if (const auto error = gather_words(lua, context); !error.empty()) raise_reply(lua, error);
  const auto permitted = context.host->permits(context.words);
  if (!permitted) raise_reply(lua, permitted.message());
  lua_pushboolean(lua, static_cast<int>(*permitted));
  return 1;
}

bool has_one_string(lua_State* lua) {
  return lua_gettop(lua) == 1 && lua_type(lua, 1) == LUA_TSTRING;
}

int return_misuse(lua_State* lua) {
  return return_wrapped(lua, "err", "ERR wrong number or type of arguments");
}

int status_reply(lua_State* lua) {
  return has_one_string(lua) ? return_wrapped(lua, "ok", text_at(lua, 1)) : return_misuse(lua);
}

// The first word is the code, unless it is the only one.
int error_reply(lua_State* lua) {
  if (!has_one_string(lua)) return return_misuse(lua);
  std::string_view text = text_at(lua, 1);
  if (text.starts_with('-')) text.remove_prefix(1);
  text = text.substr(0, text.find_last_not_of("\r\n") + 1);
  const bool has_code = text.find(' ') != std::string_view::npos;
  return return_wrapped(lua, "err", fmt::format("{}{}", has_code ? "" : "ERR ", text));
}

int sha1hex(lua_State* lua) {
  if (lua_gettop(lua) != 1) raise_reply(lua, "ERR wrong number of arguments");
  push(lua, to_hex(io::sha1(text_at(lua, 1))));
  return 1;
}

int write_log(lua_State* lua) {
  constexpr size_t kLongestMessage = 4096;
  if (lua_gettop(lua) < 2) raise_reply(lua, "ERR redis.log() requires two arguments or more.");
  if (lua_isnumber(lua, 1) == 0) {
    raise_reply(lua, "ERR First argument must be a number (log level).");
  }
  const int64_t level = to_integer(lua_tonumber(lua, 1));
  if (level < 0 || level > static_cast<int>(log::Level::kWarning)) {
    raise_reply(lua, "ERR Invalid debug level.");
  }
  std::string message;
  for (int i = 2; i <= lua_gettop(lua) && message.size() < kLongestMessage; ++i) {
    if (lua_isstring(lua, i) == 0) continue;
    if (i > 2) message += ' ';
    message += text_at(lua, i).substr(0, kLongestMessage - message.size());
  }
  log::write(static_cast<log::Level>(level), "{}", fmt::make_format_args(message));
  return 0;
}

int setresp(lua_State* lua) {
  if (lua_gettop(lua) != 1) raise_reply(lua, "ERR redis.setresp() requires one argument.");
  const int64_t version = to_integer(lua_tonumber(lua, 1));
  if (version != 2 && version != 3) raise_reply(lua, "ERR RESP version must be 2 or 3.");
  Vm::of(lua).context().protocol = static_cast<Protocol>(version);
  return 0;
}

// Every effect is logged whatever is asked for: any replica may become the primary.
int set_repl(lua_State* lua) {
  if (lua_gettop(lua) != 1) raise_reply(lua, "ERR redis.set_repl() requires one argument.");
  if ((to_integer(lua_tonumber(lua, 1)) & ~3) != 0) {
    raise_reply(
        lua, "ERR Invalid replication flags. Use REPL_AOF, REPL_REPLICA, REPL_ALL or REPL_NONE.");
  }
  return 0;
}

template <bool kAnswer>
int answer(lua_State* lua) {
  lua_pushboolean(lua, static_cast<int>(kAnswer));
  return 1;
}

void add_numbers(lua_State* lua, std::initializer_list<std::pair<const char*, int64_t>> numbers) {
  for (const auto& [name, number] : numbers) {
    lua_pushinteger(lua, number);
    lua_setfield(lua, -2, name);
  }
}

void push_common_part(lua_State* lua) {
  int64_t version = 0;
  for (const auto part : split(kRedisVersion, '.')) version = (version << 8) + *parse_int(part);
  push(lua, kRedisVersion);
  wrap_as(lua, "REDIS_VERSION");
  add_numbers(lua, {{"REDIS_VERSION_NUM", version},
                    {"LOG_DEBUG", 0},
                    {"LOG_VERBOSE", 1},
                    {"LOG_NOTICE", 2},
                    {"LOG_WARNING", 3}});
  add_functions(lua, {{"log", write_log}});
}

}  // namespace

void push_api(lua_State* lua) {
  push_common_part(lua);
  add_numbers(
      lua,
      {{"REPL_NONE", 0}, {"REPL_AOF", 1}, {"REPL_SLAVE", 2}, {"REPL_REPLICA", 2}, {"REPL_ALL", 3}});
  add_functions(lua, {{"call", call},
                      {"pcall", pcall},
                      {"acl_check_cmd", acl_check_cmd},
                      {"status_reply", status_reply},
                      {"error_reply", error_reply},
                      {"sha1hex", sha1hex},
                      {"setresp", setresp},
                      {"set_repl", set_repl},
                      // Scripts always replicate as their effects, and never run in a debugger.
                      {"replicate_commands", answer<true>},
                      {"breakpoint", answer<false>},
                      {"debug", [](lua_State* /*lua*/) { return 0; }}});
}

void push_loading_api(lua_State* lua) {
  push_common_part(lua);
  add_functions(lua, {{"register_function", register_function}});
}

}  // namespace baton::scripting
