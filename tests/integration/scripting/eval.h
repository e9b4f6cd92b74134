#pragma once

#include <string>
#include <string_view>

#include "support/test.h"

namespace baton::test {

// Runs a script that has no keys.
Response eval(Caller& caller, std::string_view script, const auto&... arguments) {
  return caller("EVAL", script, 0, arguments...);
}

// The code of a library with one function, both called `name`.
inline std::string library(std::string_view name, std::string_view body,
                           std::string_view flags = "") {
  return fmt::format(
      "#!lua name={0}\nredis.register_function{{function_name='{0}', flags={{{2}}}, "
      "callback=function(keys, args) {1} end}}",
      name, body, flags);
}

inline bool is_cached(Server& server, std::string_view digest) {
  return server("SCRIPT", "EXISTS", digest) == list(1);
}

// Has `client` send a command that does not end, and waits until others are told so.
void start_busy(Server& server, Client& client, const auto&... command) {
  server.must("CONFIG", "SET", "busy-reply-threshold", 1);
  client.send(command...);
  EVENTUALLY(server("PING") == error("BUSY"));
}

}  // namespace baton::test
