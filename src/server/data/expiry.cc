#include "server/data/expiry.h"

namespace baton {
namespace {

constexpr Micros kPeriod = 100 * kMillisecond;

}  // namespace

Expiry::Expiry(io::Loop& loop, Keyspace& keyspace, EffectLog& log,
               const ReplicationSettings& settings, const Pauses& pauses)
    : keyspace_(keyspace),
      log_(log),
      settings_(settings),
      pauses_(pauses),
      sweep_(keyspace),
      timer_(loop, [this] { run_slice(); }) {
  timer_.start(kPeriod);
}

bool Expiry::prepare() {
  if (!enabled_ || !may_drop_keys(settings_, pauses_)) return false;
  keyspace_.set_time(unix_now());
  keyspace_.set_expiry_mode(ExpiryMode::kRemove);
  return true;
}

void Expiry::run_slice() {
  const Micros started = monotonic_now();
  const bool more = prepare() && sweep_.run(started + kSlice);
  log_.commit_singly();
  time_spent_ += monotonic_now() - started;
  if (more) ++full_slices_;
  timer_.start(more ? 0 : kPeriod);
}

void Expiry::purge() {
  if (!prepare()) return;
  for (size_t index = 0; index < keyspace_.database_count(); ++index) {
    Database& db = keyspace_.database(index);
    for (const auto* table :
         {&db.contents().expiring_keys(), &db.contents().keys_with_expiring_fields()}) {
      std::vector<Entry*> expired;
      table->for_each([&](Entry& entry) {
        if (db.is_expired(entry)) expired.push_back(&entry);
      });
      for (Entry* entry : expired) {
        db.expire(entry, 0);
        log_.commit();
      }
    }
  }
}

void Expiry::describe_stats(Info& info) const {
  const KeyspaceStats& stats = keyspace_.stats();
  info.field("expired_keys", stats.expired_keys);
  info.field("expired_subkeys", stats.expired_fields);
  info.field("expired_time_cap_reached_count", full_slices_);
  info.field("expire_cycle_cpu_milliseconds", time_spent_ / kMillisecond);
}

}  // namespace baton
