#include "server/limits/eviction.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "config/setting.h"

namespace baton {
namespace {

constexpr Micros kPeriod = 100 * kMillisecond;
constexpr size_t kKeysBetweenChecks = 16;

}  // namespace

Eviction::Eviction(Parts parts)
    : parts_(std::move(parts)),
      evictor_(parts_.keyspace),
      timer_(parts_.loop, [this] { run_in_background(); }) {}

bool Eviction::applies() const {
  return parts_.settings.maxmemory != 0 && may_drop_keys(parts_.settings, parts_.pauses);
}

bool Eviction::is_over_limit() const {
  const size_t used = used_memory();
  const size_t limit = parts_.settings.maxmemory;
  return used > limit && used - limit > not_counted();
}

Eviction::Room Eviction::make_room() {
  room_ = applies() ? evict_slice() : Room::kEnough;
  if (!over_since_ && room_ == Room::kNone) over_since_ = monotonic_now();
  if (over_since_ && !(applies() && is_over_limit())) {
    time_over_ += monotonic_now() - *std::exchange(over_since_, std::nullopt);
  }
  return room_;
}

Eviction::Room Eviction::evict_slice() {
  // Most writes evict a key or two, and read no clock.
  std::optional<Micros> started;
  for (size_t count = 1; is_over_limit(); ++count) {
    if (parts_.freeing_thread.pending() > 0) {
      await_freeing();
      return Room::kComing;
    }
    if (!evictor_.evict_one()) return Room::kNone;
    parts_.log.commit();
    if (count % kKeysBetweenChecks != 0) continue;
    const Micros now = monotonic_now();
    if (!started) started = now;
    if (now - *started < kSlice) continue;
    if (!over_since_) over_since_ = started;
    timer_.start(0);
    break;
  }
  return Room::kEnough;
}

void Eviction::await_freeing() {
  if (std::exchange(awaits_freeing_, true)) return;
  parts_.freeing_thread.post([] {},
                             [this] {
                               awaits_freeing_ = false;
                               timer_.start(0);
                               parts_.pauses.wake_held();
                             });
}

void Eviction::run_in_background() {
  timer_.start(kPeriod);
  parts_.keyspace.set_time(unix_now());
  // Freeing a whole database may make room long before it ends.
  if (make_room() != Room::kComing && awaits_freeing_) parts_.pauses.wake_held();
}

void Eviction::describe_memory(Info& info) const {
  info.field("maxmemory", parts_.settings.maxmemory);
  info.field("maxmemory_human", format_bytes(parts_.settings.maxmemory));
  info.field("maxmemory_policy", find_setting("maxmemory-policy")->type.format(parts_.settings));
  info.field("mem_not_counted_for_evict", not_counted());
}

void Eviction::describe_stats(Info& info) const {
  const Micros current = over_since_ ? monotonic_now() - *over_since_ : 0;
  info.field("evicted_keys", parts_.keyspace.stats().evicted_keys);
  info.field("total_eviction_exceeded_time", (time_over_ + current) / kMillisecond);
  info.field("current_eviction_exceeded_time", current / kMillisecond);
}

void Eviction::reset_stats() {
  time_over_ = 0;
  if (over_since_) over_since_ = monotonic_now();
}

}  // namespace baton
