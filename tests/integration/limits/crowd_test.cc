// Handoffs under 10,000 connections, many of which misbehave, on nodes with a cap on memory.

#include <linux/filter.h>
#include <sys/socket.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <future>
#include <vector>

#include "support/descriptors.h"
#include "support/group.h"
#include "support/test.h"

namespace baton::test {
namespace {

constexpr int kWriters = 7500;
constexpr int kSubscribers = 2450;
constexpr int kHalfOpen = 1000;
constexpr int kSlowReaders = 50;
constexpr int kHoarders = 50;
constexpr int kBurst = 200;
// A node that forwards has two descriptors for each writer.
constexpr int kDescriptors = 19'500;
constexpr int kHandoffs = 4;
constexpr size_t kPageBytes = 100'000;

// Nothing is evicted, so connections that took the node over its cap would make writes fail.
Words directives() {
  return {"maxmemory 100mb",        "maxmemory-policy noeviction",
          "maxmemory-clients 48mb", "maxclients 19000",
          "tcp-backlog 4096",       "replica-client-policy forward",
          "repl-backlog-size 8mb",  "replica-forward-timeout 60000"};
}

// The socket drops every packet, as does a machine that has lost its power.
void go_deaf(const Connection& connection) {
  sock_filter drop_all = BPF_STMT(BPF_RET | BPF_K, 0);
  const sock_fprog program{.len = 1, .filter = &drop_all};
  require_system(
      ::setsockopt(connection.fd(), SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program) == 0,
      "filter a socket");
}

void reset(Connection& connection) {
  const linger at_once{.l_onoff = 1, .l_linger = 0};
  ::setsockopt(connection.fd(), SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
  connection.close();
}

// Bursts of new connections that each send one INCR. Half wait for the reply, and half vanish.
class Storm {
 public:
  explicit Storm(int port)
      : done_(std::async(std::launch::async, [this, port] {
          for (int burst = 0; burst < kMostBursts && !stopping_; ++burst) run_burst(port);
        })) {}
  ~Storm() { stopping_ = true; }

  int64_t sent() const { return sent_; }
  int64_t acknowledged() const { return sent_ / 2; }
  void finish() {
    stopping_ = true;
    done_.get();
  }

 private:
  static constexpr int kMostBursts = 5000;

  void run_burst(int port) {
    std::deque<RawClient> clients;
    for (int i = 0; i < kBurst; ++i) clients.emplace_back(port).send("INCR", "storm");
    for (size_t i = 0; i < clients.size(); ++i) {
      if (i % 2 == 0) clients[i].receive().integer();
      reset(clients[i]);
    }
    sent_ += kBurst;
  }

  std::atomic<bool> stopping_ = false;
  std::atomic<int64_t> sent_ = 0;
  std::future<void> done_;
};

// All of these are connected to one node, whatever its role.
class Crowd {
 public:
  explicit Crowd(Server& node) : node_(node) {
    for (int i = 0; i < kWriters; ++i) writers_.emplace_back(node).must("PING");
    for (int i = 0; i < kSubscribers; ++i)
      subscribers_.emplace_back(node).must("SUBSCRIBE", "news");
    for (int i = 0; i < kSlowReaders; ++i) slow_readers_.emplace_back(node).must("PING");
  }

  // These stop in the middle of a request, and only the kernel's probes can find that out.
  void add_half_open_peers() {
    node_.must("CONFIG", "SET", "tcp-keepalive", 1);
    for (int i = 0; i < kHalfOpen; ++i) {
      RawClient& peer = half_open_.emplace_back(node_);
      peer.write("PING\r\n*3\r\n$3\r\nSET\r\n$4\r\nhalf\r\n$100\r\nopen");
      peer.receive();
      // The server probes only once all that it has sent is acknowledged.
      peer.write("!");
    }
    node_.must("CONFIG", "SET", "tcp-keepalive", 300);
    for (const RawClient& peer : half_open_) go_deaf(peer);
  }

  // Each asks for 100 MB, and reads none of it.
  void add_hoarders() {
    const size_t first = hoarders_.size();
    for (int i = 0; i < kHoarders; ++i) hoarders_.emplace_back(node_).must("PING");
    std::string requests;
    for (int i = 0; i < 1000; ++i) requests += to_resp({"GET", "page"});
    for (size_t i = first; i < hoarders_.size(); ++i) hoarders_[i].write(requests);
  }

  // Runs `meanwhile` when half of the writers have a write on its way.
  void write_around(FunctionRef<void()> meanwhile) {
    for (RawClient& reader : slow_readers_) reader.send("GET", "page");
    for (size_t i = 0; i < writers_.size(); ++i) {
      if (i == writers_.size() / 2) meanwhile();
      writers_[i].send("INCR", "counter");
    }
    for (RawClient& writer : writers_) counts_.push_back(writer.receive().integer());
  }

  void check_writers() {
    std::ranges::sort(counts_);
    CHECK(std::ranges::adjacent_find(counts_) == counts_.end());
    CHECK(counts_.back() == std::ssize(counts_));
    CHECK(node_("GET", "counter").integer() == std::ssize(counts_));
  }

  void check_readers(const std::string& page) {
    for (RawClient& reader : slow_readers_) {
      for (int i = 0; i < kHandoffs; ++i) REQUIRE((reader.receive().text == page));
    }
    node_.must("PUBLISH", "news", "still here");
    for (RawClient& subscriber : subscribers_) REQUIRE(subscriber.receive()[2] == "still here");
  }

  void leave_only_half_open_peers() {
    for (auto* clients : {&writers_, &subscribers_, &slow_readers_, &hoarders_}) {
      for (RawClient& client : *clients) reset(client);
    }
  }

 private:
  Server& node_;
  std::deque<RawClient> writers_;
  std::deque<RawClient> subscribers_;
  std::deque<RawClient> slow_readers_;
  std::deque<RawClient> hoarders_;
  std::deque<RawClient> half_open_;
  std::vector<int64_t> counts_;
};

void hand_over_under_a_crowd(Server& first, Server& second) {
  if (raise_descriptor_limit() < kDescriptors) {
    MESSAGE("SKIPPED: the limit on open files is too low for 10,000 forwarded connections");
    return;
  }
  const std::string page(kPageBytes, 'p');
  fill(first, 10'000, 1000);
  first.must("SET", "page", page);
  wait_in_sync(second, first);
  const auto full_syncs = [&] { return first.info("sync_full") + " " + second.info("sync_full"); };
  const std::string initial_syncs = full_syncs();
  const int64_t initial_descriptors = open_descriptors(first.pid());

  Crowd crowd(first);
  crowd.add_half_open_peers();
  Storm storm(first.port());
  Server* primary = &first;
  Server* replica = &second;
  for (int i = 0; i < kHandoffs; ++i) {
    const int64_t stormed = storm.sent();
    crowd.write_around([&] {
      CHECK(first.info_number("connected_clients") >= 10'000);
      crowd.add_hoarders();
      primary->must("FAILOVER", "TO", "127.0.0.1", replica->port());
    });
    wait_for_failover_state(*primary, "no-failover");
    REQUIRE(primary->info("last_failover_result") == "ok");
    std::swap(primary, replica);
    wait_in_sync(*replica, *primary);
    EVENTUALLY(storm.sent() > stormed);
  }
  storm.finish();

  crowd.check_writers();
  crowd.check_readers(page);
  CHECK(first("GET", "storm").integer() >= storm.acknowledged());
  CHECK(first("GET", "storm").integer() <= storm.sent());
  CHECK(first("EXISTS", "half") == 0);
  CHECK(first.info_number("evicted_clients") >= kHoarders);
  CHECK(full_syncs() == initial_syncs);

  crowd.leave_only_half_open_peers();
  EVENTUALLY(open_descriptors(first.pid()) <= initial_descriptors);
  wait_in_sync(second, first);
  CHECK(digest(second) == digest(first));
}

TEST_CASE("crowd: a pair hands over, and every client that behaves is served") {
  Server first(directives());
  Server second(directives());
  replicate(second, first);
  hand_over_under_a_crowd(first, second);
}

TEST_CASE("crowd: so does a group") {
  Group group(StoreKind::kFile, 3, words(directives(), "group-failover-timeout 10000"));
  hand_over_under_a_crowd(group[0], group[1]);
}

}  // namespace
}  // namespace baton::test
