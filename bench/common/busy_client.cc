#include "common/busy_client.h"

#include <fmt/core.h>

#include <chrono>
#include <memory>
#include <optional>
#include <thread>
#include <utility>

#include "base/random.h"
#include "support/failure.h"
#include "support/wait.h"

namespace baton::bench {
namespace {

constexpr std::string_view kKey = "counter";

std::optional<int64_t> increment(std::unique_ptr<test::Client>& client, int port) {
  try {
    if (!client) client = std::make_unique<test::Client>(port);
    const test::Response reply = (*client)("INCR", kKey);
    return reply.is_error() ? std::nullopt : std::optional(reply.integer());
  } catch (const test::Disconnected&) {
    client.reset();
    return std::nullopt;
  }
}

}  // namespace

BusyClient::BusyClient(std::vector<int> ports)
    : ports_(std::move(ports)),
      tally_(std::async(std::launch::async, [this] { return write_until_stopped(); })) {}

BusyClient::Tally BusyClient::write_until_stopped() {
  std::vector<std::unique_ptr<test::Client>> clients(ports_.size());
  Tally tally;
  Micros previous = monotonic_now();
  for (size_t node = 0; !stopping_;) {
    const auto count = increment(clients[node], ports_[node]);
    if (!count) {
      ++tally.errors;
      node = (node + 1) % ports_.size();
      continue;
    }
    const Micros now = monotonic_now();
    const Micros gap = now - std::exchange(previous, now);
    if (gap > longest_gap_) longest_gap_ = gap;
    tally.lost += std::max<int64_t>(0, std::exchange(tally.count, *count) + 1 - *count);
    tally.timeline.resize(static_cast<size_t>(age()) + 1);
    ++tally.timeline.back();
    // Last, so that whoever sees these change also sees the gap that led to it.
    writes_ = ++tally.acknowledged;
    last_port_ = ports_[node];
  }
  return tally;
}

void BusyClient::wait_for_write_on(const test::Server& server) const {
  test::wait_for("a write to be acknowledged", [&] { return last_port_ == server.port(); });
}

void BusyClient::wait_for_write_not_on(const test::Server& server) const {
  test::wait_for("another node to take a write", [&] { return last_port_ != server.port(); });
}

void BusyClient::wait_for_new_write() const {
  const int64_t in_flight = writes_ + 1;
  test::wait_for("a write to be acknowledged", [&] { return writes_ > in_flight; });
}

BusyClient::Tally BusyClient::finish() {
  stopping_ = true;
  return tally_.get();
}

void require_exact(const BusyClient::Tally& tally, test::Server& primary) {
  const int64_t stored = primary("GET", kKey).integer();
  if (stored == tally.acknowledged && tally.lost == 0) return;
  throw test::Failure(fmt::format("{} writes were acknowledged, {} were lost, and the count is {}",
                                  tally.acknowledged, tally.lost, stored));
}

void wait_at_random() {
  std::this_thread::sleep_for(std::chrono::milliseconds(50 + random_below(1000)));
}

}  // namespace baton::bench
