#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "store/keyspace.h"

namespace baton {

// Removes the key that maxmemory-policy can best do without.
//
// An exact order would cost every key two pointers, and every read a write to other keys. Instead
// a cursor goes round each table, a few keys for each eviction, and the best candidates that it
// has met are remembered.
class Evictor {
 public:
  explicit Evictor(Keyspace& keyspace) : keyspace_(keyspace), cursors_(keyspace.database_count()) {}

  // Returns false if the policy allows no key to go.
  bool evict_one();

 private:
  struct Candidate {
    // The highest goes first.
    int64_t score;
    size_t db;
    std::string key;
  };

  bool only_volatile() const;
  size_t eligible_in(const Database& db) const;
  int64_t score_of(const Entry& entry) const;
  Database* draw_database();
  void sample(const Database& db);
  void consider(size_t db, const Entry& entry);
  bool evict_best();
  void evict(Database& db, Entry* entry);

  Keyspace& keyspace_;
  std::vector<uint64_t> cursors_;
  // In rising order of score, under `policy_`.
  std::vector<Candidate> candidates_;
  EvictionPolicy policy_ = EvictionPolicy::kNoEviction;
};

}  // namespace baton
