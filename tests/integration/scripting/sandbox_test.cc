#include <algorithm>

#include "base/text.h"
#include "integration/scripting/eval.h"

namespace baton::test {
namespace {

// Tries a script's body as a script and as a function.
void check_both(Server& server, std::string_view body, const Expected& expected) {
  INFO(body);
  CHECK(eval(server, body) == expected);
  server.must("FUNCTION", "LOAD", "REPLACE", library("f", body));
  CHECK(server("FCALL", "f", 0) == expected);
}

TEST_CASE("a script sees these globals and no others") {
  Server server;
  CHECK(eval(server, R"(
    local names = {}
    for name in pairs(_G) do names[#names + 1] = name end
    table.sort(names)
    return table.concat(names, ' '))") ==
        "ARGV KEYS _G _VERSION assert bit cjson cmsgpack collectgarbage coroutine error gcinfo "
        "getmetatable ipairs load loadstring math next pairs pcall rawequal rawget rawset redis "
        "select server setmetatable string struct table tonumber tostring type unpack xpcall");
}

TEST_CASE("nothing leads to files, processes or the interpreter's insides") {
  Server server;
  for (const char* name : {"ffi", "jit", "io", "os", "package", "debug", "require", "module",
                           "dofile", "loadfile", "print", "getfenv", "setfenv", "newproxy"}) {
    const std::string refusal = fmt::format("nonexistent global variable '{}'", name);
    check_both(server, fmt::format("return {}", name), containing(refusal));
    check_both(server, fmt::format("return loadstring('return {}')()", name), containing(refusal));
    check_both(server, fmt::format("return coroutine.wrap(function() return {} end)()", name),
               containing(refusal));
    check_both(server, fmt::format("return type(rawget(_G, '{}'))", name), "nil");
    CHECK(server("FUNCTION", "LOAD", fmt::format("#!lua name=x\nlocal x = {}", name)) ==
          containing(refusal));
  }
}

TEST_CASE("no literal makes a value of the foreign function interface") {
  Server server;
  for (const char* source : {"return 1LL", "return 0x1ull", "return 1e+1i", "return .5i",
                             "--[[ ' ]] return 1LL", "-- x\rreturn 1LL", "return '\\\\', 1LL"}) {
    INFO(source);
    CHECK(eval(server, source) == containing("malformed number"));
    CHECK(eval(server, "return select(2, loadstring(ARGV[1]))", source) ==
          containing("malformed number"));
  }
  CHECK(eval(server, "#[[\nreturn 1LL --]]") == containing("Error compiling"));
}

TEST_CASE("bytecode is neither made nor loaded") {
  // LuaJIT's for `return 1`, stripped.
  using namespace std::string_literals;
  const std::string bytecode = "\x1bLJ\x02\x0a\x0f\x02\0\x01\0\0\0\x02\x29\0\x01\0\x4c\0\x02\0\0"s;
  Server server;
  check_both(server, "return {type(string.dump), type(('').dump)}", list("nil", "nil"));
  CHECK(eval(server, bytecode) == containing("Error compiling"));
  CHECK(eval(server, "#!lua\n" + bytecode) == containing("Error compiling"));
  CHECK(server("FUNCTION", "LOAD", "#!lua name=x\n" + bytecode) == containing("Error compiling"));
  CHECK(eval(server, "return type(loadstring(ARGV[1], 'x', 'b'))", bytecode) == "nil");
  CHECK(eval(server, "return type(load(function() return table.remove(ARGV) end))", bytecode) ==
        "nil");
}

TEST_CASE("globals and library tables are read-only, by every route") {
  Server server;
  for (const char* table :
       {"_G", "redis", "server", "string", "table", "math", "coroutine", "bit", "cjson", "cmsgpack",
        "struct", "getmetatable('')", "getmetatable('').__index", "getmetatable(_G)",
        "getmetatable(redis)", "rawget(_G, 'redis')", "(select(2, pairs(redis)))"}) {
    for (const char* attempt : {"t.x = 1", "t.call = nil", "rawset(t, 'x', 1)",
                                "table.insert(t, 1)", "setmetatable(t, nil)"}) {
      check_both(server, fmt::format("local t = {} {}", table, attempt),
                 containing("Attempt to modify a readonly table"));
    }
  }
  CHECK(server("FUNCTION", "LOAD", "#!lua name=x\nredis.log = nil") == containing("readonly"));
}

TEST_CASE("every table that a script can reach is read-only") {
  Server server;
  const Response outcome = eval(server, R"(
    local seen, count, writable = {[KEYS] = true, [ARGV] = true}, 0, {}
    local function visit(value, path)
      if type(value) ~= 'table' or seen[value] then return end
      seen[value], count = true, count + 1
      if pcall(function() value.probe = 1 end) then writable[#writable + 1] = path end
      visit(getmetatable(value), path .. ':meta')
      visit(select(2, pairs(value)), path .. ':pairs')
      for key, item in pairs(value) do visit(item, path .. '.' .. key) end
    end
    visit(_G, '_G')
    visit(getmetatable(''), 'strings')
    return {count, writable})");
  CHECK(outcome == list(12, list()));
}

TEST_CASE("a script leaves nothing behind for the next") {
  Server server;
  server.must("EVAL",
              "cjson.encode_number_precision(2) redis.setresp(3) KEYS.x = 1 "
              "collectgarbage('stop') redis.call('select', 1)",
              0);
  server.must("SET", "here", 1);
  CHECK(eval(server,
             "return {cjson.encode(3.125), type(KEYS.x), redis.call('get', 'here'), "
             "type(redis.call('get', 'none'))}") == list("3.125", "nil", "1", "boolean"));
  CHECK(eval(server, "for i = 1, 200000 do local t = {} end return collectgarbage('count')")
            .integer() < 4096);
  CHECK(eval(server, "cjson.encode_number_precision(2) return cjson.encode(3.125)") == "3.1");
}

TEST_CASE("a script's text cannot forge a line of the log") {
  Server server;
  server.must("EVAL", "redis.log(redis.LOG_WARNING, 'one\\ntwo', 3, '{}')", 0);
  CHECK(server.logged("one\\x0atwo 3 {}"));
}

TEST_CASE("a script may call any command, and the server lives") {
  Server server;
  RawClient client(server);
  int refused = 0;
  const Response names = server("COMMAND", "LIST");
  for (const std::string& name : names.texts()) {
    INFO(name);
    Words command;
    for (const std::string_view word : split(name, '|')) command.emplace_back(word);
    const Response spec = server("COMMAND", "INFO", name)[0];
    command.resize(std::max(command.size(), static_cast<size_t>(std::abs(spec[1].integer()))), "1");
    const Response reply = eval(client, "return {redis.pcall(unpack(ARGV))}", command);
    REQUIRE(reply.size() == 1);
    const bool forbidden = std::ranges::count(spec[2].texts(), "noscript") > 0;
    CHECK((reply[0] == containing("not allowed from script")) == forbidden);
    refused += forbidden ? 1 : 0;
  }
  CHECK(refused > 30);
}

TEST_CASE("a script has its caller's rights") {
  Server server(each_program());
  server.must("ACL", "SETUSER", "app", "on", ">secret", "+@scripting", "+get", "+set", "~app:*");
  Client client(server);
  client.must("AUTH", "app", "secret");
  CHECK(eval(client, "return redis.call('set', 'app:1', 1)") == "OK");
  CHECK(eval(client, "return redis.call('set', 'other', 1)") == error());
  CHECK(eval(client, "return redis.call('del', 'app:1')") == error());
  CHECK(eval(client,
             "return {redis.acl_check_cmd('get', 'app:1'), redis.acl_check_cmd('get', 'x'),"
             "redis.acl_check_cmd('del', 'app:1')}") == list(1, nil(), nil()));
  CHECK(eval(server, "return redis.call('del', 'app:1', 'other')") == 1);
}

}  // namespace
}  // namespace baton::test
