#include "common/workloads.h"

#include <vector>

namespace baton::bench {
namespace {

// A fixed-window rate limiter. Running it once for each key also puts it in the script cache.
constexpr const char* kEvalLimiter =
    "EVAL \"local n = redis.call('INCR', KEYS[1]) "
    "if n == 1 then redis.call('EXPIRE', KEYS[1], ARGV[2]) end "
    "return n <= tonumber(ARGV[1]) and 1 or 0\" 1 key:__rand_int__ 100 3600";

std::vector<Workload> make_workloads() {
  const std::string set(kSetString);
  const std::string get = "GET key:__rand_int__";
  const std::string sadd = "SADD set element:__rand_int__";
  const std::string hset = "HSET hash element:__rand_int__ sixteen-byte-val";
  const std::string zadd = "ZADD zset __rand_int__ element:__rand_int__";
  constexpr int64_t kMillion = 1'000'000;
  // Each load is: command, range, requests, pipeline.
  return {
      {"set", {set}, set},
      {"get", {get}, set},
      {"set-unpipelined", {set, kMillion, 200'000, 1}, set},
      {"get-unpipelined", {get, kMillion, 200'000, 1}, set},
      {"set-two-replicas", {set, kMillion, kMillion}, set, 2},
      {"incr", {"INCR key:__rand_int__", kMillion, kMillion}, "SET key:__rand_int__ 0"},
      {"mget", {"MGET" + repeated("key:__rand_int__", 10), kMillion, 200'000}, set},
      {"lpush", {"LPUSH list:__rand_int__ sixteen-byte-val", 10'000, kMillion}, ""},
      {"lpop",
       {"LPOP list:__rand_int__", 10'000, kMillion},
       "RPUSH list:__rand_int__" + repeated("sixteen-byte-val", 700)},
      {"sadd", {sadd, kMillion, kMillion}, sadd},
      {"hset", {hset, kMillion, kMillion}, hset},
      {"zadd", {zadd, kMillion, 300'000}, zadd},
      {"zrange",
       {"ZRANGE zset:__rand_int__ 50 59", 5'000, 300'000},
       "ZADD zset:__rand_int__" + repeated("{0} member:{0}", 200)},
      {"xadd", {"XADD stream:__rand_int__ * field sixteen-byte-val", 1'000, kMillion}, ""},
      {"evalsha",
       {"EVALSHA e493d68aacf59dd6434dad908ada6f98623eb7da 1 key:__rand_int__ 100 3600", 100'000,
        300'000},
       kEvalLimiter},
  };
}

}  // namespace

std::span<const Workload> workloads() {
  static const std::vector<Workload> kAll = make_workloads();
  return kAll;
}

}  // namespace baton::bench
