#pragma once

#include <cstdint>
#include <unordered_map>
#include <unordered_set>

#include "server/clients/clients.h"

namespace baton {

// Keeps what ordinary clients hold within maxmemory-clients, by closing the largest. Links to other
// nodes and clients that have sent CLIENT NO-EVICT are neither counted nor closed.
class ClientBudget : Pinned {
 public:
  ClientBudget(const Settings& settings, Clients& clients);

  // Call when the settings have changed.
  void apply();

  void describe_stats(Info& info) const { info.field("evicted_clients", evicted_); }
  void reset_stats() { evicted_ = 0; }

 private:
  size_t limit() const;
  void measure(const Client& client);
  void forget(const Client& client);
  void enforce();
  void flush_early();
  void close_largest();

  const Settings& settings_;
  Clients& clients_;
  // By client id. Empty while there is no limit.
  std::unordered_map<uint64_t, size_t> sizes_;
  size_t total_ = 0;
  // The ids of those whose size includes output that is due to be flushed.
  std::unordered_set<uint64_t> unflushed_;
  bool flushing_ = false;
  uint64_t evicted_ = 0;
};

}  // namespace baton
