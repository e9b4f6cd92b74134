#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "store/contents.h"

namespace baton {

// Brings the keys of a batch of commands into the cache. A lookup is a chain of misses, each of
// which gives the address of the next: bucket, entry, collection, elements. Taking one link for all
// keys before the next lets the misses overlap.
class Prefetch {
 public:
  explicit Prefetch(const Contents& contents) : contents_(contents) {}

  // Keys beyond what the cache could hold on to are ignored.
  void add(std::string_view key, bool is_collection);
  void finish() const;

 private:
  static constexpr size_t kMostKeys = 192;
  static constexpr size_t kMostCollections = 32;

  const Contents& contents_;
  // These are filled up to their counts.
  std::array<uint64_t, kMostKeys> hashes_;
  std::array<std::string_view, kMostCollections> collections_;
  size_t key_count_ = 0;
  size_t collection_count_ = 0;
};

}  // namespace baton
