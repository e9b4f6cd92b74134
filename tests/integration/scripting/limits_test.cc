#include "integration/scripting/eval.h"

namespace baton::test {
namespace {

// Each script writes first. It must fail, and leave a working server with an identical replica.
void check_each_fails(std::string_view cause, const Words& scripts) {
  Server primary({"script-memory-limit 8mb"});
  Server replica;
  replicate(replica, primary);
  int runs = 0;
  for (const std::string& script : scripts) {
    INFO(script);
    const std::string body = "redis.call('incr', 'runs'); " + script;
    primary.must("FUNCTION", "LOAD", "REPLACE", library("f", body));
    for (const Response& reply : {eval(primary, body), primary("FCALL", "f", 0)}) {
      CHECK(reply == error("ERR"));
      CHECK(reply == containing(cause));
    }
    runs += 2;
    CHECK(eval(primary, "return redis.call('get', 'runs') + 0") == runs);
    CHECK(primary.info_number("used_memory_vm_total") < 10'000'000);
  }
  wait_in_sync(replica, primary);
  CHECK(digest(replica) == digest(primary));
  CHECK(replica.info("replica_diverged") == "0");
}

// Makes `t` a few tables that hold each other 2^60 times over.
constexpr const char* kDoubled = "local t = {('x'):rep(1000)} for i = 1, 60 do t = {t, t} end ";
// Makes `t` hold one long string many times.
constexpr const char* kRepeated =
    "local s, t = ('x'):rep(2^20), {} for i = 1, 5000 do t[i] = s end";

TEST_CASE("a script that recurses without end gets an error") {
  check_each_fails(
      "stack overflow",
      {
          "local function f() return 1 + f() end f()",
          "local function f() ('a'):gsub('.', f) end f()",
          "local function f() coroutine.wrap(f)() end f()",
          "local function f() pcall(f) end f()",
          "local function f() table.sort({1, 2}, f) end f()",
          "local t = setmetatable({}, {__call=pcall}) t()",
          "tostring(setmetatable({}, {__tostring=tostring}))",
          "local t = {} t[1], t[2] = table.sort, t table.sort(t, table.sort)",
          "local t = setmetatable({}, {__index=function(t, k) return t[k] end}) t = t.x",
      });
}

TEST_CASE("a script that allocates without bound gets an error") {
  check_each_fails(
      "script-memory-limit",
      {
          "local t = {} while true do t[#t + 1] = {} end",
          "local s = 'x' while true do s = s .. s end",
          "local s = ('x'):rep(2^30)",
          "local t = {} while true do pcall(function() t[#t + 1] = ('x'):rep(1000) .. #t end) end",
          "while true do pcall(string.rep, 'x', 2^30) end",
          "local t = {} while true do t[#t + 1] = coroutine.create(function() end) end",
          "local t = {} for i = 1, 2^30 do t[i] = i end",
          "local s = ('x'):rep(2^20) s:gsub('.', s)",
          fmt::format("{} redis.call('rpush', 'l', unpack(t))", kRepeated),
          fmt::format("{} struct.pack(('s'):rep(5000), unpack(t))", kRepeated),
          "local s = ('x'):rep(2^16) while true do redis.call('append', 'log', s) end",
          fmt::format("{} cjson.encode(t)", kDoubled),
          fmt::format("{} return t", kDoubled),
          "local t = {('x'):rep(1000)} for i = 1, 14 do t = {t, t, t, t} end cmsgpack.pack(t)",
          "cjson.encode_sparse_array(false, 0) cjson.encode({[2^30]=1})",
          "cjson.decode('[' .. ('{},'):rep(2^20) .. '1]')",
          "cmsgpack.unpack('\\221\\255\\255\\255\\255' .. ('\\144'):rep(2^20))",
      });
}

TEST_CASE("what is nested too deeply gets an error") {
  check_each_fails("nest", {
                               "local t = {} t[1] = t return t",
                               "local t = {} t.map = {a=t} return t",
                               "local t = {} t.set = {[t]=true} return t",
                               "cjson.encode_max_depth(2^30) local t = {} t[1] = t cjson.encode(t)",
                               "cjson.decode_max_depth(2^30) cjson.decode(('['):rep(20000))",
                               "cmsgpack.unpack(('\\145'):rep(100000))",
                           });
}

TEST_CASE("Lua's own limits give errors") {
  check_each_fails("too ", {
                               "('a'):rep(1000):match(('a?'):rep(1000))",
                               "unpack({}, -2^31, 2^31 - 1)",
                               "assert(loadstring('return ' .. ('('):rep(100000)))",
                               "cmsgpack.unpack(('\\1'):rep(100000))",
                               "struct.unpack(('b'):rep(100000), ('x'):rep(100000))",
                           });
  check_each_fails("unknown error", {"error({})", "error({err={}})"});
}

TEST_CASE("garbage does not count against the memory limit") {
  Server server({"script-memory-limit 8mb"});
  CHECK(eval(server,
             "local kept = {} for i = 1, 90 do kept[i] = ('x'):rep(2^16) .. i end "
             "for i = 1, 1000 do local s = kept[1] .. i end return #kept") == 90);
}

TEST_CASE("table.insert shifts a long table correctly") {
  Server server;
  CHECK(eval(server,
             "local t = {} for i = 1, 2^20 + 9 do t[i] = i end "
             "table.insert(t, 2, 'new') return {t[1], t[2], t[3], t[#t], #t - 2^20}") ==
        list(1, "new", 2, (1 << 20) + 9, 10));
}

TEST_CASE("a large argument is not kept after its script") {
  Server server;
  CHECK(eval(server, "return #ARGV[1]", std::string(2'000'000, 'x')) == 2'000'000);
  CHECK(server.info_number("used_memory_lua") < 1'000'000);
}

TEST_CASE("a library that does not finish loading changes nothing") {
  Server server({"script-memory-limit 8mb"});
  server.must("FUNCTION", "LOAD", library("f", "return 1"));
  const auto replace = [&](std::string_view rest) {
    return server("FUNCTION", "LOAD", "REPLACE", library("f", "return 2") + std::string(rest));
  };
  CHECK(replace(" while true do end") == containing("FUNCTION LOAD timeout"));
  CHECK(replace(" local s = ('x'):rep(2^30)") == containing("script-memory-limit"));
  CHECK(server("FCALL", "f", 0) == 1);
}

TEST_CASE("the script cache is bounded, and evicts what EVAL brought first") {
  Server server({"script-cache-size 64kb"});
  const std::string loaded = server("SCRIPT", "LOAD", "return 'loaded'").text;
  const auto digest_of = [&](const char* script) {
    server.must("EVAL", script, 0);
    return eval(server, "return redis.sha1hex(ARGV[1])", script).text;
  };
  const std::string cold = digest_of("return 'cold'");
  const std::string hot = digest_of("return 'hot'");
  for (int i = 0; i < 200; ++i) {
    server.must("EVAL", fmt::format("return {} --{:1000}", i, ""), 0);
    server.must("EVALSHA", hot, 0);
  }
  CHECK(server.info_number("used_memory_scripts_eval") <= 64 * 1024);
  CHECK(server("SCRIPT", "EXISTS", loaded, hot, cold) == list(1, 1, 0));
  CHECK(eval(server, fmt::format("return 'larger than the cache' --{:70000}", "")) ==
        "larger than the cache");
}

}  // namespace
}  // namespace baton::test
