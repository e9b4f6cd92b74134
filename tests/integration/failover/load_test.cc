#include <array>
#include <atomic>
#include <future>
#include <utility>

#include "support/test.h"

namespace baton::test {
namespace {

// Sends pipelines of INCR on its own thread, and moves to the other node after a refusal.
class Incrementer {
 public:
  Incrementer(int first_port, int second_port)
      : clients_{Client(first_port), Client(second_port)},
        done_(std::async(std::launch::async, [this] { run(); })) {}
  ~Incrementer() { stopping_ = true; }

  int64_t acknowledged() const { return acknowledged_; }
  int64_t finish() {
    stopping_ = true;
    done_.get();
    return acknowledged_;
  }

 private:
  void run() {
    constexpr int kDepth = 32;
    int64_t latest = 0;
    for (size_t node = 0; !stopping_;) {
      Client& client = clients_[node];
      for (int i = 0; i < kDepth; ++i) client.queue("INCR", "counter");
      bool refused = false;
      for (int i = 0; i < kDepth; ++i) {
        const Response response = client.receive();
        if (response == error("READONLY")) {
          refused = true;
          continue;
        }
        if (response.integer() <= latest) throw Failure("the counter went backwards");
        latest = response.integer();
        ++acknowledged_;
      }
      if (refused) node = 1 - node;
    }
  }

  std::array<Client, 2> clients_;
  std::atomic<bool> stopping_ = false;
  std::atomic<int64_t> acknowledged_ = 0;
  std::future<void> done_;
};

// The third node stays behind the first, and so is chained for half of the time.
void hand_back_and_forth(Program second_program, Program third_program, int handoffs) {
  const Words directives = {"repl-backlog-size 64mb"};
  Server first(directives);
  Server second(second_program, directives);
  Server third(third_program, directives);
  fill(first, 1000);
  replicate(second, first);
  replicate(third, first);
  Incrementer one(first.port(), second.port());
  Incrementer other(first.port(), second.port());

  Server* primary = &first;
  Server* replica = &second;
  for (int i = 0; i < handoffs; ++i) {
    const int64_t before = one.acknowledged();
    EVENTUALLY(one.acknowledged() > before + 100);
    hand_over(*primary, *replica);
    std::swap(primary, replica);
  }

  const int64_t acknowledged = one.finish() + other.finish();
  CHECK(first("GET", "counter").integer() == acknowledged);
  wait_in_sync(second, first);
  wait_in_sync(third, first);
  CHECK(digest(second) == digest(first));
  CHECK(digest(third) == digest(first));
  CHECK(first.info_number("failovers_completed") == handoffs / 2);
  CHECK(first.info_number("sync_full") == 2);
  CHECK(second.info_number("sync_full") == 0);
}

}  // namespace

TEST_CASE("failover: 200 handoffs under load lose nothing and need no full resync") {
  hand_back_and_forth(kBaton, kRedis, 200);
}

TEST_CASE("failover: so do 50 handoffs to and from redis-server") {
  hand_back_and_forth(kRedis, kBaton, 50);
}

}  // namespace baton::test
