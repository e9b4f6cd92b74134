#pragma once

#include <string>
#include <string_view>

#include "base/result.h"

namespace baton::scripting {

// Rewrites Lua 5.1 so that LuaJIT reads it as Lua 5.1 would. Lines keep their numbers.
//
// - A backslash that starts no escape of 5.1's is dropped. LuaJIT would refuse it, or read more.
// - 1LL and 1i are refused. LuaJIT would load its foreign function interface for them.
// - `return redis.call(...)` is kept from being a tail call, whose errors would have no line.
//
// The message of a failure starts with the line: "3: malformed number near '1LL'".
Result<std::string> to_luajit(std::string_view source);

}  // namespace baton::scripting
