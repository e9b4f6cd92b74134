#include "store/expiry_sweep.h"

namespace baton {
namespace {

constexpr size_t kSampleSize = 32;
constexpr size_t kFieldsAtOnce = 64;
constexpr double kNewSampleWeight = 0.05;

}  // namespace

ExpirySweep::ExpirySweep(Keyspace& keyspace)
    : keyspace_(keyspace), progress_(keyspace.database_count()) {}

bool ExpirySweep::run(Micros stop_at) {
  for (size_t visited = 0; visited < progress_.size(); ++visited) {
    Database& db = keyspace_.database(next_db_);
    next_db_ = (next_db_ + 1) % progress_.size();
    for (bool rich = true; rich;) {
      rich = sweep_keys(db);
      rich |= sweep_fields(db);
      if (rich && monotonic_now() >= stop_at) return true;
    }
  }
  return false;
}

bool ExpirySweep::sweep_keys(Database& db) {
  Progress& progress = progress_[db.index()];
  take_sample(db.contents().expiring_keys(), progress.key_cursor);
  size_t alive = 0;
  double total_ttl = 0;
  for (Entry* entry : sample_) {
    if (db.expire(entry, 0) == nullptr) continue;
    ++alive;
    total_ttl += static_cast<double>(entry->deadline() - keyspace_.now());
  }
  if (alive > 0) {
    // Capped so that it converts back to an integer.
    const double mean = std::min(total_ttl / static_cast<double>(alive), 9e18);
    const double weight = progress.average_ttl == 0 ? 1 : kNewSampleWeight;
    progress.average_ttl += weight * (mean - progress.average_ttl);
  } else if (db.contents().expiring_keys().empty()) {
    progress.average_ttl = 0;
  }
  return 10 * (sample_.size() - alive) > sample_.size();
}

bool ExpirySweep::sweep_fields(Database& db) {
  take_sample(db.contents().keys_with_expiring_fields(), progress_[db.index()].field_cursor);
  const uint64_t before = keyspace_.stats().expired_fields;
  for (Entry* entry : sample_) db.expire(entry, kFieldsAtOnce);
  return 10 * (keyspace_.stats().expired_fields - before) > sample_.size();
}

void ExpirySweep::take_sample(const HashTable<Entry*>& index, uint64_t& cursor) {
  sample_.clear();
  do {
    cursor = index.sweep(cursor, [&](Entry& entry) { sample_.push_back(&entry); });
  } while (cursor != 0 && sample_.size() < kSampleSize);
}

}  // namespace baton
