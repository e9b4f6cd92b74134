#include "soak/churn.h"

#include <fmt/core.h>

#include "support/failure.h"

namespace baton::soak {
namespace {

using test::Client;
using test::words;

// How many members the lasting collections have: enough to outgrow every packed encoding.
constexpr int64_t kWindow = 2000;
constexpr size_t kMostVisitors = 40;
constexpr int kLifeMs = 300;

}  // namespace

void Churn::step(int port) {
  Client client(port);
  queue(client, "MULTI");
  queue(client, "INCR", "steps");
  queue(client, "SET", name("deleted"), std::string(steps_ % 100 == 0 ? 200'000 : 200, 'v'));
  queue(client, "EXEC");
  queue(client, "UNLINK", name("deleted"));
  queue(client, "PUBLISH", name("channel", steps_ % 8), "news");
  make_passing_keys(client);
  slide_collections(client);
  run_scripts(client);
  collect_replies(client);
  open_visitor(port);
  ++steps_;
}

void Churn::rest() { visitors_.clear(); }

void Churn::make_passing_keys(Client& client) {
  test::Words numbers;
  for (int64_t i = 0; i < (steps_ % 16 == 0 ? 600 : 2); ++i) test::append_word(numbers, i % 80);
  for (const test::Words& make : {
           words("APPEND", name("string"), std::string(steps_ % 5000, 'v')),
           words("SETBIT", name("bitmap"), steps_ % 50'000, 1),
           words("PFADD", name("hyperloglog"), numbers),
           words("RPUSH", name("list"), numbers),
           words("SADD", name("set"), numbers, "word"),
           words("ZADD", name("sorted-set"), numbers),
           words("HSET", name("hash"), numbers),
           words("GEOADD", name("geo"), 2, 48, "place"),
           words("XADD", name("stream"), "*", numbers),
       }) {
    queue(client, make);
    queue(client, "PEXPIRE", make[1], kLifeMs);
  }
  queue(client, "HSET", "passing-fields", name("field"), "v");
  queue(client, "HPEXPIRE", "passing-fields", kLifeMs, "FIELDS", 1, name("field"));
}

void Churn::slide_collections(Client& client) {
  const std::string newest = name("member");
  const std::string oldest = name("member", kWindow);
  queue(client, "SET", newest, "v");
  queue(client, "DEL", oldest);
  queue(client, "LPUSH", "list", newest);
  queue(client, "LTRIM", "list", 0, kWindow - 1);
  queue(client, "SADD", "set", newest);
  queue(client, "SREM", "set", oldest);
  queue(client, "ZADD", "sorted-set", steps_ % 97, newest);
  queue(client, "ZREM", "sorted-set", oldest);
  queue(client, "HSET", "hash", newest, "v");
  queue(client, "HDEL", "hash", oldest);
  if (steps_ == 0) queue(client, "XGROUP", "CREATE", "stream", "group", 0, "MKSTREAM");
  queue(client, "XADD", "stream", "MAXLEN", kWindow, "*", "member", newest);
  queue(client, "XREADGROUP", "GROUP", "group", newest, "STREAMS", "stream", ">");
  queue(client, "XGROUP", "DELCONSUMER", "stream", "group", oldest);
}

void Churn::run_scripts(Client& client) {
  queue(client, "EVAL",
        fmt::format("return redis.call('SET', KEYS[1], cjson.encode({{'{}'}}), 'PX', {})",
                    name("script"), kLifeMs),
        1, name("scripted"));
  if (steps_ % 10 != 0) return;
  queue(client, "FUNCTION", "LOAD", "REPLACE",
        fmt::format("#!lua name=library\n"
                    "redis.register_function('f', function() return '{}' end)",
                    name("function")));
  queue(client, "FCALL", "f", 0);
}

// A visitor takes on some state, never reads, and leaves without undoing it.
void Churn::open_visitor(int port) {
  if (visitors_.size() == kMostVisitors) visitors_.pop_front();
  Client& visitor = visitors_.emplace_back(port);
  visitor.queue("CLIENT", "SETNAME", name("visitor"));
  switch (steps_ % 7) {
    case 0: return visitor.send("SUBSCRIBE", name("channel"));
    case 1: return visitor.send("PSUBSCRIBE", name("channel") + '*');
    case 2: return visitor.send("BLPOP", name("empty"), 0);
    case 3: return visitor.send("XREAD", "BLOCK", 0, "STREAMS", name("empty"), "$");
    case 4:
      visitor.queue("WATCH", name("watched"));
      visitor.queue("MULTI");
      return visitor.send("INCR", "steps");
    case 5:
      visitor.queue("HELLO", 3);
      visitor.queue("CLIENT", "TRACKING", "ON");
      return visitor.send("GET", name("tracked"));
    default:
      visitor.queue("HGETALL", "hash");
      return visitor.write("*2\r\n$4\r\nINCR\r\n$5\r\nste");
  }
}

void Churn::collect_replies(Client& client) {
  for (const std::string& command : std::exchange(queued_, {})) {
    const test::Response reply = client.receive();
    if (reply.is_error()) throw test::Failure(fmt::format("{} gave {}", command, reply.text));
  }
}

// All of one length, so that the data does not grow with the numbers.
std::string Churn::name(std::string_view kind, int64_t steps_ago) const {
  return fmt::format("{}:{:010}", kind, steps_ - steps_ago);
}

}  // namespace baton::soak
