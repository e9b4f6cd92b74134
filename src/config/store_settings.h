#pragma once

#include <cstddef>
#include <cstdint>

#include "base/bytes.h"

namespace baton {

enum class EvictionPolicy : uint8_t {
  kNoEviction,
  kAllKeysLru,
  kAllKeysLfu,
  kAllKeysRandom,
  kVolatileLru,
  kVolatileLfu,
  kVolatileRandom,
  kVolatileTtl,
};

// The settings that shape data in memory. Each member is the directive of the same name.
struct StoreSettings {
  size_t databases = 16;
  size_t proto_max_bulk_len = 512 * kMiB;

  size_t maxmemory = 0;
  EvictionPolicy maxmemory_policy = EvictionPolicy::kNoEviction;
  size_t maxmemory_samples = 5;
  int lfu_log_factor = 10;
  int lfu_decay_time = 1;

  size_t hash_max_listpack_entries = 512;
  size_t hash_max_listpack_value = 64;
  // Positive: elements a node. -1 to -5: 4 to 64 KiB a node.
  int64_t list_max_listpack_size = -2;
  size_t set_max_intset_entries = 512;
  size_t set_max_listpack_entries = 128;
  size_t set_max_listpack_value = 64;
  size_t zset_max_listpack_entries = 128;
  size_t zset_max_listpack_value = 64;
  size_t stream_node_max_bytes = 4096;
  size_t stream_node_max_entries = 100;
  size_t hll_sparse_max_bytes = 3000;
};

}  // namespace baton
