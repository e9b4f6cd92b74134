// Conversions, libraries and error texts: each command must get the same reply from redis-server.

#include "base/text.h"
#include "integration/scripting/eval.h"

namespace baton::test {
namespace {

// Runs the commands on both servers, in both protocols.
void compare(const std::vector<Words>& commands) {
  Server ours;
  Server theirs(kRedis);
  for (const int protocol : {2, 3}) {
    RawClient our_client(ours);
    RawClient their_client(theirs);
    for (RawClient* client : {&our_client, &their_client}) {
      client->must("HELLO", protocol);
      client->must("FLUSHALL");
      client->must("FUNCTION", "FLUSH");
    }
    for (const Words& command : commands) {
      INFO("RESP", protocol, ": ", join(command, " "));
      CHECK(our_client.call(command) == their_client.call(command));
    }
  }
}

// One script a line.
void compare_scripts(std::string_view lines, std::string_view before_each = "") {
  std::vector<Words> commands;
  for (const std::string_view line : split(trim(lines), '\n')) {
    commands.push_back(words("EVAL", fmt::format("{}{}", before_each, trim(line)), 1, "k", "a"));
  }
  compare(commands);
}

// One command a line, with a command line's quotes.
void compare_commands(std::string_view lines) {
  std::vector<Words> commands;
  for (const auto line : split(trim(lines), '\n')) commands.push_back(split_words(line).value());
  compare(commands);
}

constexpr std::string_view kValues = R"lua(
  return
  return 1, 2
  return {1, -1, 3.99, -3.99, 2^53, 'a\0b', '', {}, {{1}, 2}}
  return {true, false, type, cjson.null, 1, nil, 2}
  return true
  return false
  return {KEYS, ARGV}
  return {ok='a\r\nb'}
  return {err='MY a\r\nb'}
  return {{err='-x'}, {err=''}, {err=1}, {ok=1}, {1, err='E first', ok='x'}}
  return {{double=1.5}, {double=1/0}, {double='1'}, {big_number='12\r3'}}
  return {{map={a={1}}}, {map={}}, {set={a=false}}, {map=1}}
  return {{verbatim_string={format='md', string='a\nb'}}, {verbatim_string={format='txt'}, 1}}
  return setmetatable({}, {__index=function() return 'x' end})
  return {redis.call('set', 'k', 1), redis.call('incr', 'k'), redis.call('get', 'k')}
  return {type(redis.call('get', 'none')), type(redis.call('lpop', 'none', 1))}
  return redis.call('mget', 'k', 'none', 'k')
  redis.call('hset', 'h', 'f', 1) return redis.call('hgetall', 'h')
  redis.call('sadd', 's', 'm') return redis.call('smembers', 's')
  redis.call('zadd', 'z', 1.5, 'm') return redis.call('zrange', 'z', 0, -1, 'withscores')
  local info = redis.call('info', 'cluster') return info.verbatim_string or info
  return redis.pcall('hget', 'k', 'f')
  return {redis.call('echo', 0.1), redis.call('echo', 2^53), redis.call('echo', 1e21)}
  return {redis.call('echo', -7), redis.call('echo', 1e15), redis.call('echo', -1/0)}
)lua";

TEST_CASE("values convert as on Redis") { compare_scripts(kValues); }

TEST_CASE("values convert as on Redis in a script that speaks RESP3") {
  compare_scripts(kValues, "redis.setresp(3) ");
}

TEST_CASE("errors read as on Redis") {
  compare_scripts(R"lua(
    return x
    x = 1
    redis.call = 1
    rawset(_G, 'x', 1)
    return +
    error('boo')
    error('boo', 0)
    error({err='MY boo'})
    error()
    error(true)
    local a return a.b
    return redis.call()
    return redis.pcall()
    return redis.call('nope')
    return redis.call('config', 'nope')
    return redis.call('get')
    return redis.pcall('get', {})
    return redis.call('multi')
    return redis.call('eval', 'return 1', 0)
    redis.call('set', 'k', 'x') local function f() redis.call('incr', 'k') end f()
    return {pcall(redis.call, 'incr', 'k')}
    return {pcall(error, {err='x y'})}
    return {pcall(function(...) return ... end, 1, 2)}
    return {xpcall(function() redis.call('incr', 'k') end, function(e) return e.err end)}
    return {xpcall(function() return 1, 2 end, error)}
    return {redis.error_reply('boo'), redis.error_reply('-a b\r\n'), redis.error_reply(1)}
    return {redis.status_reply('fine'), redis.status_reply()}
    return redis.sha1hex()
    return redis.setresp(4)
    return redis.set_repl(9)
    return redis.log(1)
    return redis.log('a', 'b')
    return redis.log(9, 'b')
    return redis.acl_check_cmd('nope')
    local n = math.random(0)
    coroutine.wrap(function() redis.call('incr', 'k') end)()
  )lua");
}

TEST_CASE("the language and its libraries behave as on Redis") {
  compare_scripts(R"lua(
    return 'a\.b\-\x41\z\65\"\\' .. "\u{41}'" .. [[\. 1LL]] .. [==[]]"]==] -- it's 1LL
    local goto, a1i = 1, 0xFF --[[ ' ]] return {goto, a1i, 1e2, '\q'}
    return redis.call('echo', (')' .. ("("))) .. 'x'
    return {tostring(1e15), tostring(0.1), tostring(nil), tostring(true), 1 .. ''}
    return tostring(setmetatable({}, {__tostring=function() return 'mine' end}))
    return {string.format('%d %5.2s', 2^53, 'abc'), math.mod(5, 3), table.getn({1})}
    local t = {} for w in ('a b'):gfind('%a') do table.insert(t, 1, w) end return t
    math.randomseed(5) return {tostring(math.random()), math.random(100), math.random(-5, 1000)}
    return {redis.sha1hex(''), redis.sha1hex(12), redis.replicate_commands(), redis.LOG_WARNING}
    return {bit.band(7, 12), bit.tohex(255, 4), bit.rshift(-1, 28), bit.bswap(1)}
    return select('#', unpack({}, 1, 7900))
    return loadstring('return KEYS')()
    local parts, i = {'return ', '7'}, 0 return load(function() i = i + 1 return parts[i] end)()
    local n = 0 for name in pairs(bit) do n = n + 1 end return {n, type(rawget(_G, 'redis'))}
    return coroutine.wrap(function() coroutine.yield(redis.call('ping')) end)()
    return {cjson.encode({1, 'a/\0', {a=cjson.null}, {}, 0.1, 2^53, true}), cjson.encode('x')}
    return cjson.decode('[1, 2.5, "\\u00e9", [true], {"a": null}]')
    return cjson.decode('{"a": ')
    return cjson.decode(('['):rep(2000))
    local a = {} a[1] = a return cjson.encode(a)
    return cjson.encode({[1000]=1})
    local json = cjson.new() json.encode_number_precision(3) return {json.encode(math.pi)}
    return cmsgpack.pack(1, -1, 200, -200, 70000, 2^32, -2^40, 1.5, 0.1, 2^63, 1/0)
    return cmsgpack.pack({}, {1, 2}, {a=1}, {[2]=1}, nil, true, type, ('x'):rep(33), ('y'):rep(300))
    local a = {} a[1] = a return cmsgpack.pack(a)
    return {cmsgpack.unpack(cmsgpack.pack(-1, -200, 70000, -2^40, {1, {'a'}}, ('x'):rep(70000)))}
    local t = cmsgpack.unpack(cmsgpack.pack({a=0.1, b=1.5})) return {t.a * 10, t.b * 2}
    return {cmsgpack.unpack('\146\1')}
    return {cmsgpack.unpack('\193')}
    return {{cmsgpack.unpack_one('\1\2\3')}, {cmsgpack.unpack_one('\1\2\3', 2)}}
    return {{cmsgpack.unpack_limit('\1\2\3', 2)}, {cmsgpack.unpack_limit('\1\2\3', 5, 1)}}
    return {cmsgpack.unpack_one('\1\2\3', 4)}
    return struct.pack('>bBhHlLTiI', -1, 255, -2, 2, -3, 3, 4, 5, 6)
    return struct.pack('!4 b i2 b d x c2 c0 s f', 1, 2, 3, 1.5, 'abc', 'de', 'fg', 2.5)
    return {struct.pack('i16', -2), struct.pack('I8', 2^63), struct.size('!bdbhc3x')}
    return {struct.unpack('>Bc0shxd', '\2abcd\0\255\254-' .. struct.pack('>d', 7))}
    return {struct.unpack('<i3I3', '.\255\255\255\255\255\255', 2)}
    return {struct.unpack('i', 'ab')}
    return {struct.unpack('b', 'ab', 0)}
    return {struct.unpack('s', 'ab')}
    return {struct.unpack('c0', 'ab')}
    return {struct.pack('q', 1)}
    return {struct.pack('i33', 1)}
    return {struct.pack('!3', 1)}
    return {struct.pack('c99999999999', 'a')}
    return {struct.size('s')}
  )lua");
}

TEST_CASE("EVAL and SCRIPT answer as on Redis") {
  compare_commands(R"lua(
    EVAL "return 1" -1
    EVAL "return 1" 2 a
    EVAL "return 1" x
    EVALSHA abc -1
    EVALSHA aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa 0
    SCRIPT LOAD "return 1"
    EVALSHA E0E1F9FABFC9D4800C877A703B823AC0578FF8DB 0
    EVALSHA_RO e0e1f9fabfc9d4800c877a703b823ac0578ff8db 0
    SCRIPT EXISTS e0e1f9fabfc9d4800c877a703b823ac0578ff8db a
    SCRIPT FLUSH x
    SCRIPT FLUSH ASYNC
    SCRIPT EXISTS e0e1f9fabfc9d4800c877a703b823ac0578ff8db
    SCRIPT LOAD "return +"
    SCRIPT KILL
    SCRIPT DEBUG NO
    EVAL "local a\n\nreturn a.b" 0
    EVAL "#!lua" 0
    EVAL "#!js\nreturn 1" 0
    EVAL "#!lua x=1\nreturn 1" 0
    EVAL "#!lua flags=a\nreturn 1" 0
    EVAL "#!lua flags=\nreturn 1" 0
    EVAL "#!lua \"a\nreturn 1" 0
    EVAL "#!lua flags=allow-oom,no-writes\nreturn redis.call('set', 'a', 1)" 0
    EVAL "#x\nreturn 1" 0
    EVAL_RO "#!lua\nreturn 1" 0
    EVAL_RO "return redis.call('del', 'a')" 0
    EVAL_RO "return redis.call('publish', 'a', 1)" 0
    EVAL_RO "return redis.call('pfcount', 'a')" 0
    EVAL "redis.call('select', 1) return redis.call('set', 'elsewhere', 1)" 0
    EXISTS elsewhere
  )lua");
}

TEST_CASE("FCALL and FUNCTION answer as on Redis") {
  compare_commands(R"lua(
    FUNCTION LOAD "return 1"
    FUNCTION LOAD x "return 1"
    FUNCTION LOAD "#!lua\nreturn 1"
    FUNCTION LOAD "#!lua name=a"
    FUNCTION LOAD "#!js name=a\n"
    FUNCTION LOAD "#!lua name=a name=b\n"
    FUNCTION LOAD "#!lua name=a x=b\n"
    FUNCTION LOAD "#!lua name=a-b\n"
    FUNCTION LOAD "#!lua name=a\nreturn 1"
    FUNCTION LOAD "#!lua name=a\nreturn +"
    FUNCTION LOAD "#!lua name=a\nlocal x = math.abs(1)"
    FUNCTION LOAD "#!lua name=a\nredis.call('ping')"
    FUNCTION LOAD "#!lua name=a\nx = 1"
    FUNCTION LOAD "#!lua name=a\nredis.register_function()"
    FUNCTION LOAD "#!lua name=a\nredis.register_function('a')"
    FUNCTION LOAD "#!lua name=a\nredis.register_function('a', 1)"
    FUNCTION LOAD "#!lua name=a\nredis.register_function('a-', function() end)"
    FUNCTION LOAD "#!lua name=a\nfor i = 1, 2 do redis.register_function('a', function() end) end"
    FUNCTION LOAD "#!lua name=a\nredis.register_function{x=1}"
    FUNCTION LOAD "#!lua name=a\nredis.register_function{function_name={}}"
    FUNCTION LOAD "#!lua name=a\nredis.register_function{callback={}}"
    FUNCTION LOAD "#!lua name=a\nredis.register_function{flags={'x'}}"
    FUNCTION LOAD "#!lua name=a\nredis.register_function{function_name='a'}"
    FUNCTION LOAD "#!lua name=a\nredis.register_function{function_name='f', description='d', flags={'no-cluster', 'no-writes'}, callback=function(k, a) return redis.call(unpack(a)) end}"
    FUNCTION LOAD "#!lua name=a\nredis.register_function('g', function() end)"
    FUNCTION LOAD "#!lua name=A\nredis.register_function('F', function() end)"
    FUNCTION LOAD "#!lua name=b\nredis.register_function('g', function() return KEYS end)"
    FCALL F 0 incr a
    FCALL_RO f 1 k echo hello
    FCALL g 0
    FCALL_RO g 0
    FUNCTION LOAD REPLACE "#!lua name=b\nlocal r = redis r.register_function('h', function(k, a) if #k > 0 then return {k, a} end r.register_function() end)"
    FCALL g 0
    FCALL h 2 a b c
    FCALL h 0
    FCALL h x
    FCALL h -1
    FCALL h 1
    FUNCTION LIST LIBRARYNAME A* WITHCODE
    FUNCTION LIST LIBRARYNAME b
    FUNCTION LIST LIBRARYNAME
    FUNCTION LIST WITHCODE WITHCODE
    FUNCTION STATS
    FUNCTION DELETE z
    FUNCTION DELETE b
    FCALL h 0
    FUNCTION RESTORE x
    FUNCTION RESTORE x y
    FUNCTION RESTORE x FLUSH z
    FUNCTION FLUSH x
    FUNCTION KILL
  )lua");
}

}  // namespace
}  // namespace baton::test
