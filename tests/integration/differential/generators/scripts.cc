#include <fmt/core.h>

#include <array>

#include "integration/differential/generator.h"

namespace baton::test {
namespace {

// A Lua expression, for the conversion of what a script returns.
std::string value(Dice& dice, int depth) {
  static constexpr std::array kScalars = {"nil",
                                          "true",
                                          "false",
                                          "-7.9",
                                          "2^53",
                                          "''",
                                          "KEYS[1]",
                                          "ARGV",
                                          "#ARGV",
                                          "{ok='fine'}",
                                          "{err='MY x'}",
                                          "{double=0.25}",
                                          "{set={}}",
                                          "{map={}}",
                                          "{big_number='12'}",
                                          "redis.pcall('type', KEYS[1])",
                                          "redis.pcall('exists', KEYS[1])"};
  if (depth == 0 || dice.percent(50)) return dice.pick(kScalars);
  const std::string inner = value(dice, depth - 1);
  switch (dice.below(5)) {
    case 0: return fmt::format("{{map={{key={}}}}}", inner);
    case 1: return fmt::format("type({})", inner);
    case 2: return fmt::format("cmsgpack.pack({})", inner);
    default: return fmt::format("{{{}, {}}}", inner, value(dice, depth - 1));
  }
}

std::string opening(Dice& dice) {
  static constexpr std::array kShebangs = {"", "", "", "#!lua\n", "#!lua flags=no-writes\n"};
  const std::string shebang = dice.pick(kShebangs);
  return dice.percent(40) ? shebang + "redis.setresp(3) " : shebang;
}

std::string value_script(Draft& draft) {
  const std::string start = opening(draft.dice);
  return start + "return " + value(draft.dice, 3);
}

// Runs the command in its arguments.
std::string command_script(Draft& draft) {
  static constexpr std::array kBodies = {
      "return redis.call(unpack(ARGV))",
      "return redis.pcall(unpack(ARGV))",
      "return {pcall(redis.call, unpack(ARGV))}",
      "redis.call(unpack(ARGV)) return {redis.call(unpack(ARGV))}",
      "redis.call(unpack(ARGV)) error('afterwards')",
      "redis.call('select', 1) return {redis.call(unpack(ARGV))}",
  };
  const std::string start = opening(draft.dice);
  return start + draft.dice.pick(kBodies);
}

// clang-format off
const Generator kScripts("scripts", {
    {"(4% EVAL|EVAL_RO) <command-script> 0 <command>", kOften | kIntact},
    {"(EVAL|EVAL_RO) <value-script> 1 @ [<member>...]", kIntact},
    {"EVAL 'return {KEYS, ARGV}' (<-1..3>|<not-integer>) @...", kIntact},
    {"SCRIPT LOAD 'return 1' ; SCRIPT EXISTS <digest>...", kIntact},
    {"(EVALSHA|EVALSHA_RO) <digest> <0..1> @", kIntact},
    {"SCRIPT FLUSH [SYNC|ASYNC]", kSeldom},
    {"FUNCTION LOAD [REPLACE] <library> ; FUNCTION LIST", kIntact},
    {"FUNCTION (DELETE lib|FLUSH|STATS|RESTORE junk [APPEND|REPLACE|FLUSH])", kSeldom | kIntact},
    {"(FCALL|FCALL_RO) (5% run|missing) 0 <command>", kIntact},
}, {
    {"value-script", value_script},
    {"command-script", command_script},
    {"library", [](Draft& draft) {
       return fmt::format("#!lua name=lib\nredis.register_function{{function_name='run', flags={{{}}}, "
                          "callback=function(keys, args) return redis.call(unpack(args)) end}}",
                          draft.dice.percent(30) ? "'no-writes'" : "");
     }},
    {"digest", "e0e1f9fabfc9d4800c877a703b823ac0578ff8db|ffffffffffffffffffffffffffffffffffffffff"},
    {"command", "GET @string|SET @string <member>|INCR @string|MGET @...|DEL @|TYPE @|"
                "RPUSH @list <member>...|LPOP @list [<count>]|LRANGE @list 0 -1|"
                "HSET @hash <member> <member>|HGET @hash <member>|SISMEMBER @set <member>|"
                "ZADD @zset <-9..9> <member>|ZRANGE @zset 0 3 WITHSCORES|GET|NOSUCH|MULTI"},
});
// clang-format on

}  // namespace
}  // namespace baton::test
