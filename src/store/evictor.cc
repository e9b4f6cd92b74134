#include "store/evictor.h"

#include <algorithm>

#include "base/random.h"

namespace baton {
namespace {

using enum EvictionPolicy;

constexpr Event kEvictedEvent{.kind = EventClass::kEvicted, .name = "evicted"};
constexpr size_t kMostCandidates = 16;

}  // namespace

bool Evictor::evict_one() {
  const EvictionPolicy policy = keyspace_.settings().maxmemory_policy;
  if (std::exchange(policy_, policy) != policy) candidates_.clear();
  Database* db = policy == kNoEviction ? nullptr : draw_database();
  if (db == nullptr) return false;
  if (policy == kAllKeysRandom) {
    evict(*db, db->contents().keys().random());
  } else if (policy == kVolatileRandom) {
    evict(*db, db->contents().expiring_keys().random());
  } else {
    // If all candidates turn out to be stale, the next sample is sure to give one that is not.
    do {
      sample(*db);
    } while (!evict_best());
  }
  return true;
}

bool Evictor::only_volatile() const {
  return policy_ == kVolatileLru || policy_ == kVolatileLfu || policy_ == kVolatileRandom ||
         policy_ == kVolatileTtl;
}

size_t Evictor::eligible_in(const Database& db) const {
  return only_volatile() ? db.contents().expiring_keys().size() : db.size();
}

int64_t Evictor::score_of(const Entry& entry) const {
  if (policy_ == kVolatileTtl) return ~entry.deadline();
  const Usage& usage = keyspace_.usage();
  const int64_t idle = usage.idle_seconds(entry.usage());
  if (!usage.by_frequency()) return idle;
  return int64_t{UINT8_MAX - usage.frequency(entry.usage())} << 32 | idle;
}

// In proportion to their eligible keys, so that no key's chance depends on where it lives.
Database* Evictor::draw_database() {
  Database* drawn = nullptr;
  size_t total = 0;
  for (size_t index = 0; index < cursors_.size(); ++index) {
    Database& db = keyspace_.database(index);
    const size_t eligible = eligible_in(db);
    if (eligible == 0) continue;
    total += eligible;
    if (drawn == nullptr || random_below(total) < eligible) drawn = &db;
  }
  return drawn;
}

void Evictor::sample(const Database& db) {
  const size_t wanted = std::min(keyspace_.settings().maxmemory_samples, eligible_in(db));
  uint64_t& cursor = cursors_[db.index()];
  size_t seen = 0;
  const auto visit = [&](const Entry& entry) {
    consider(db.index(), entry);
    ++seen;
  };
  while (seen < wanted) {
    cursor = only_volatile() ? db.contents().expiring_keys().scan(cursor, visit)
                             : db.contents().keys().scan(cursor, visit);
  }
}

void Evictor::consider(size_t db, const Entry& entry) {
  const int64_t score = score_of(entry);
  if (candidates_.size() == kMostCandidates) {
    if (score <= candidates_.front().score) return;
    candidates_.erase(candidates_.begin());
  }
  candidates_.insert(std::ranges::upper_bound(candidates_, score, {}, &Candidate::score),
                     {.score = score, .db = db, .key = std::string(entry.key())});
}

// A candidate may have been removed, used or given another deadline since it was met.
bool Evictor::evict_best() {
  while (!candidates_.empty()) {
    const Candidate best = std::move(candidates_.back());
    candidates_.pop_back();
    Database& db = keyspace_.database(best.db);
    Entry* entry = db.contents().keys().find({best.key});
    if (entry == nullptr || (only_volatile() && entry->deadline() == kNever)) continue;
    if (score_of(*entry) < best.score) continue;
    evict(db, entry);
    return true;
  }
  return false;
}

void Evictor::evict(Database& db, Entry* entry) {
  ++keyspace_.stats().evicted_keys;
  db.drop(entry, kEvictedEvent);
}

}  // namespace baton
