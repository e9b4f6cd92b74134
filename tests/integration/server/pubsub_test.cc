#include "support/test.h"

// Tests that run with each program show that Redis agrees.
namespace baton::test {

TEST_CASE("pub/sub: channels, patterns and shard channels are apart") {
  Server server(each_program());
  RawClient client(server);
  CHECK(client("SUBSCRIBE", "news") == list("subscribe", "news", 1));
  CHECK(client("PSUBSCRIBE", "n*") == list("psubscribe", "n*", 2));
  CHECK(client("SSUBSCRIBE", "news") == list("ssubscribe", "news", 1));

  CHECK(server("PUBLISH", "news", "a") == 2);
  CHECK(client.receive() == list("message", "news", "a"));
  CHECK(client.receive() == list("pmessage", "n*", "news", "a"));
  CHECK(server("SPUBLISH", "news", "b") == 1);
  CHECK(client.receive() == list("smessage", "news", "b"));
  CHECK(server("PUBLISH", "other", "c") == 0);

  CHECK(client("UNSUBSCRIBE") == list("unsubscribe", "news", 1));
  CHECK(client("UNSUBSCRIBE") == list("unsubscribe", nil(), 1));
  CHECK(client("PUNSUBSCRIBE", "n*") == list("punsubscribe", "n*", 0));
  CHECK(client("GET", "k") == error("ERR Can't execute 'get'"));
  CHECK(client("SUNSUBSCRIBE") == list("sunsubscribe", "news", 0));
  CHECK(client("GET", "k") == nil());
}

TEST_CASE("pub/sub: PUBSUB counts subscribers until they reset or leave") {
  Server server(each_program());
  RawClient first(server);
  RawClient second(server);
  for (RawClient* client : {&first, &second}) {
    client->must("SUBSCRIBE", "news");
    client->must("PSUBSCRIBE", "n*");
  }
  first.must("SSUBSCRIBE", "shard");
  CHECK(server("PUBSUB", "CHANNELS") == list("news"));
  CHECK(server("PUBSUB", "CHANNELS", "x*") == list());
  CHECK(server("PUBSUB", "SHARDCHANNELS") == list("shard"));
  CHECK(server("PUBSUB", "NUMSUB", "news", "shard") == list("news", 2, "shard", 0));
  CHECK(server("PUBSUB", "SHARDNUMSUB", "shard") == list("shard", 1));
  CHECK(server("PUBSUB", "NUMPAT") == 1);

  CHECK(first("RESET") == "RESET");
  CHECK(server("PUBSUB", "NUMSUB", "news") == list("news", 1));
  CHECK(server("PUBSUB", "SHARDCHANNELS") == list());
  second.close();
  EVENTUALLY(server("PUBSUB", "CHANNELS") == list());
  CHECK(server("PUBSUB", "NUMPAT") == 0);
}

TEST_CASE("pub/sub: a RESP3 subscriber runs any command, and no message splits a reply") {
  Server server;
  RawClient client(server);
  client.must("HELLO", 3);
  CHECK(client("SUBSCRIBE", "news").type == Response::Type::kPush);
  client.must("MULTI");
  client.must("PUBLISH", "news", "mine");
  client.must("PING");
  CHECK(client("EXEC") == list(1, "PONG"));
  const Response message = client.receive();
  CHECK(message.type == Response::Type::kPush);
  CHECK(message == list("message", "news", "mine"));
}

TEST_CASE("pub/sub: subscribers of both nodes hear each message once across a handoff") {
  Server primary;
  Server target(each_program());
  replicate(target, primary);
  RawClient here(primary);
  RawClient there(target);
  here.must("SUBSCRIBE", "news");
  there.must("SUBSCRIBE", "news");

  primary.must("PUBLISH", "news", "before");
  hand_over(primary, target);
  target.must("PUBLISH", "news", "after");
  for (RawClient* client : {&here, &there}) {
    CHECK(client->receive() == list("message", "news", "before"));
    CHECK(client->receive() == list("message", "news", "after"));
    CHECK(client->call({"PING"}) == list("pong", ""));
  }
}

}  // namespace baton::test
