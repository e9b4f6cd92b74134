#include <sys/resource.h>
#include <sys/socket.h>

#include <deque>
#include <sstream>

#include "replication/wire.h"
#include "support/test.h"

namespace baton::test {
namespace {

// Has the server hold some megabytes for a client, as a transaction that is never run.
void hoard(Client& client, size_t megabytes) {
  client.must("MULTI");
  for (size_t i = 0; i < megabytes; ++i) client.must("SET", "k", std::string(1 << 20, 'v'));
}

// Whether the kernel has a keep-alive timer running on the server's end of each connection.
bool all_are_probed(const Server& server) {
  std::istringstream table(read_file(fmt::format("/proc/{}/net/tcp", server.pid())));
  bool any = false;
  for (std::string line; std::getline(table, line);) {
    std::string number, local, remote, state, queues, timer;
    std::istringstream(line) >> number >> local >> remote >> state >> queues >> timer;
    if (!local.ends_with(fmt::format(":{:04X}", server.port())) || state != "01") continue;
    if (!timer.starts_with("02:")) return false;
    any = true;
  }
  return any;
}

TEST_CASE("maxmemory-clients: the largest clients are closed, unless they are exempt") {
  Server server;
  Client exempt(server);
  Client large(server);
  Client small(server);
  exempt.must("CLIENT", "NO-EVICT", "on");
  hoard(exempt, 8);
  hoard(large, 4);
  hoard(small, 1);
  server.must("CONFIG", "SET", "maxmemory", "100mb", "maxmemory-clients", "4%");
  CHECK(server.config("maxmemory-clients") == "4%");
  CHECK(large.closed());
  CHECK(small("DISCARD") == "OK");
  CHECK(exempt("DISCARD") == "OK");
  CHECK(server.info_number("evicted_clients") == 1);
  CHECK_THROWS_AS(hoard(small, 6), Disconnected);
}

TEST_CASE("maxmemory-clients: unread replies count, and those that were read do not") {
  Server server({"maxmemory-clients 4mb"});
  server.must("SETRANGE", "k", 1 << 20, "v");
  Client reader(server);
  for (int i = 0; i < 10; ++i) reader.must("GET", "k");
  Client idler(server);
  for (int i = 0; i < 40; ++i) idler.queue("GET", "k");
  idler.send("PING");
  EVENTUALLY(server.info_number("evicted_clients") == 1);
  CHECK(reader("PING") == "PONG");
}

TEST_CASE("maxmemory-clients: it holds within a turn, so that hoarders cannot make writes fail") {
  Server server({"maxmemory 40mb", "maxmemory-clients 8mb"});
  server.must("SETRANGE", "k", 4 << 20, "v");
  std::deque<Client> clients;
  for (int i = 0; i < 21; ++i) clients.emplace_back(server).must("PING");
  server.freeze();
  for (size_t i = 0; i < 20; ++i) clients[i].send("GET", "k");
  clients.back().send("SET", "other", 1);
  server.thaw();
  CHECK(clients.back().receive() == "OK");
}

TEST_CASE("maxmemory-clients: a burst of replies that are read closes nobody and fails no write") {
  for (const size_t size : {300U, 1000U, 10'000U}) {
    CAPTURE(size);
    Server server({"maxmemory-clients 2mb"});
    const std::string value(size, 'v');
    server.must("SET", "k", value);
    std::deque<Client> clients;
    for (int i = 0; i < 500; ++i) clients.emplace_back(server).must("PING");
    Client writer(server);
    writer.must("CONFIG", "SET", "maxmemory", server.info_number("used_memory") + 4'000'000);
    server.freeze();
    for (Client& client : clients) client.send("GET", "k");
    writer.send("SET", "other", 1);
    server.thaw();
    for (Client& client : clients) REQUIRE(client.receive() == value);
    CHECK(writer.receive() == "OK");
  }
}

TEST_CASE("limits: memory settings refuse what they cannot mean") {
  Server server;
  CHECK(server("CONFIG", "SET", "maxmemory-clients", "101%") == containing("less or equal to 100"));
  CHECK(server("CONFIG", "SET", "maxmemory-clients", "-1%") == containing("memory or percent"));
  CHECK(server("CONFIG", "SET", "maxmemory-policy", "lru") == containing("allkeys-lru"));
  CHECK(server("CONFIG", "SET", "replica-ignore-maxmemory", "no") == error());
}

TEST_CASE("limits: an idle connection takes under 4 kB") {
  constexpr int kConnections = 500;
  Server server;
  server.must("PING");
  const int64_t before = server.info_number("used_memory");
  std::deque<RawClient> clients;
  for (int i = 0; i < kConnections; ++i) clients.emplace_back(server).must("PING");
  CHECK(server.info_number("used_memory") - before < kConnections * 4000);
}

TEST_CASE("limits: so does one that is held, or has sent half a request") {
  constexpr int kConnections = 500;
  Server server;
  server.must("CLIENT", "PAUSE", 600'000, "WRITE");
  const int64_t before = server.info_number("used_memory");
  std::deque<RawClient> clients;
  for (int i = 0; i < kConnections; ++i) {
    clients.emplace_back(server).write(i % 2 == 0 ? "PING\r\nSET k v\r\n" : "PING\r\nSET k");
    clients.back().receive();
  }
  CHECK(server.info_number("blocked_clients") == kConnections / 2);
  CHECK(server.info_number("used_memory") - before < kConnections * 4000);
}

TEST_CASE("limits: running out of descriptors refuses new connections and nothing else") {
  Server server;
  server.must("SET", "k", 1);
  const rlimit limit{.rlim_cur = 80, .rlim_max = 80};
  REQUIRE(prlimit(server.pid(), RLIMIT_NOFILE, &limit, nullptr) == 0);

  std::deque<RawClient> clients;
  for (int i = 0; i < 100; ++i) clients.emplace_back(server);
  CHECK(clients.back().read_until_closed() == "-ERR max number of clients reached\r\n");
  CHECK(clients.front()("INCR", "k") == 2);
  CHECK(server("SAVE") == "OK");
  CHECK(server.info_number("used_memory_rss") > 0);
  clients.clear();
  EVENTUALLY(server.info_number("connected_clients") == 1);
  CHECK(Client(server)("GET", "k") == "2");
}

TEST_CASE("limits: tcp-keepalive has the kernel probe connections") {
  Server probing({"tcp-keepalive 100"});
  Server quiet({"tcp-keepalive 0"});
  quiet.must("PING");
  probing.must("PING");
  EVENTUALLY(all_are_probed(probing));
  CHECK_FALSE(all_are_probed(quiet));
}

TEST_CASE("limits: a subscriber or a monitor that does not read is closed") {
  Server server({"client-output-buffer-limit pubsub 1mb 0 0"});
  Client idler(server);
  SUBCASE("subscriber") { idler.must("SUBSCRIBE", "news"); }
  SUBCASE("monitor") { idler.must("MONITOR"); }
  const std::string message(200'000, 'm');
  wait_for("the idler to be closed", [&] {
    server.must("PUBLISH", "news", message);
    return server.info_number("client_output_buffer_limit_disconnections") == 1;
  });
}

TEST_CASE("limits: a full sync finishes under more writes than the replica's limit") {
  constexpr size_t kStep = 256 << 10;
  Server primary({"client-output-buffer-limit replica 2mb 0 0", "repl-backlog-size 64kb",
                  "rdbcompression no", "shutdown-timeout 0"});
  primary.must("DEBUG", "POPULATE", 3000, "key", 10'000);
  RawClient replica(primary);
  replica.must("REPLCONF", "capa", "eof", "capa", wire::kBatonCapability);
  replica.send("PSYNC", "?", -1);
  // It reads only as fast as the writes come, so the snapshot cannot end before they do.
  for (int i = 0; i < 24; ++i) {
    replica.read(kStep);
    primary.must("SET", "k", std::string(kStep, 'w'));
  }
  CHECK(contains(primary.info("slave0"), "state=wait_bgsave"));
  std::vector<char> sink(16 * kStep);
  wait_for("the end of the snapshot", [&] {
    recv(replica.fd(), sink.data(), sink.size(), MSG_DONTWAIT);
    return contains(primary.info("slave0"), "state=online");
  });
  CHECK(primary.info_number("sync_full") == 1);
}

}  // namespace
}  // namespace baton::test
