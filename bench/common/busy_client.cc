#include "common/busy_client.h"

#include <memory>
#include <utility>

#include "support/failure.h"
#include "support/wait.h"

namespace baton::bench {
namespace {

constexpr std::string_view kKey = "counter";

bool increment(std::unique_ptr<test::Client>& client, int port) {
  try {
    if (!client) client = std::make_unique<test::Client>(port);
    return !(*client)("INCR", kKey).is_error();
  } catch (const test::Disconnected&) {
    client.reset();
    return false;
  }
}

}  // namespace

BusyClient::BusyClient(std::vector<int> ports)
    : ports_(std::move(ports)),
      acknowledged_(std::async(std::launch::async, [this] { return write_until_stopped(); })) {}

int64_t BusyClient::write_until_stopped() {
  std::vector<std::unique_ptr<test::Client>> clients(ports_.size());
  int64_t acknowledged = 0;
  Micros previous = monotonic_now();
  for (size_t node = 0; !stopping_;) {
    if (!increment(clients[node], ports_[node])) {
      node = (node + 1) % ports_.size();
      continue;
    }
    ++acknowledged;
    const Micros now = monotonic_now();
    const Micros gap = now - std::exchange(previous, now);
    if (gap > longest_gap_) longest_gap_ = gap;
    // Last, so that whoever sees the new port also sees the gap that led to it.
    last_port_ = ports_[node];
  }
  return acknowledged;
}

void BusyClient::wait_for_write_on(const test::Server& server) const {
  test::wait_for("a write to be acknowledged", [&] { return last_port_ == server.port(); });
}

BusyClient::Tally BusyClient::finish(test::Server& primary) {
  stopping_ = true;
  const int64_t acknowledged = acknowledged_.get();
  return {.acknowledged = acknowledged, .stored = primary("GET", kKey).integer()};
}

}  // namespace baton::bench
