#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "base/bytes.h"
#include "base/function_ref.h"

namespace baton {

// The untyped core of HashTable: a set of pointers, found by hash.
//
// A bucket is one cache line: eight tags (a byte of each hash), eight 48-bit pointers, and a link
// to an overflow bucket. A lookup compares all tags at once and follows only pointers whose tag
// matches, so it usually costs two cache misses: the bucket and the item.
//
// The table resizes by linear hashing. An insertion splits at most one bucket and a removal merges
// at most one, so there is never a second table, a background rehash or a pause; and reading
// changes nothing. Buckets live in segments of fixed size, so no allocation grows with the table.
class SlotTable {
 public:
  // Gives the hash of a stored item.
  using Hasher = uint64_t (*)(const void* item);

  SlotTable() = default;
  SlotTable(SlotTable&& other) noexcept { swap(other); }
  SlotTable& operator=(SlotTable&& other) noexcept {
    swap(other);
    return *this;
  }
  ~SlotTable();

  size_t size() const { return size_; }
  size_t memory() const;
  // In buckets. The cost of random() is in proportion to it.
  size_t longest_chain() const { return 1 + overflows_.size(); }

  template <class Matches>
  void* find(uint64_t hash, Matches matches) const {
    if (size_ == 0) return nullptr;
    for (const Bucket* bucket = &home(hash); bucket != nullptr; bucket = bucket->overflow.get()) {
      for (uint64_t hits = bucket->match(tag_of(hash)); hits != 0; hits &= hits - 1) {
        void* item = bucket->item(first_slot(hits));
        if (matches(item)) return item;
      }
    }
    return nullptr;
  }

  // The item must be absent for insert(), and present for erase() and replace().
  void insert(void* item, uint64_t hash, Hasher hasher);
  void erase(const void* item, uint64_t hash);
  void replace(const void* item, void* with, uint64_t hash);

  // Visits one bucket and returns the next cursor; start at 0 and stop at 0. An item that is there
  // all along is visited at least once, however the table changes between calls, and exactly once
  // if it does not change. The visitor must not change the table.
  uint64_t scan(uint64_t cursor, FunctionRef<void(void*)> visit) const;
  // The same from the last bucket to the first, for a caller that erases what it finds: erasing in
  // scan()'s order crowds the rest into a few long chains as the table shrinks. An item may be
  // missed until the next lap if the table grows.
  uint64_t sweep(uint64_t cursor, FunctionRef<void(void*)> visit) const;
  void for_each(FunctionRef<void(void*)> visit) const;
  // Every item is equally likely. Null if the table is empty.
  void* random() const;

  // The two steps of prefetching. Give the first time to arrive before taking the second.
  void prefetch_bucket(uint64_t hash) const {
    if (size_ != 0) __builtin_prefetch(&home(hash));
  }
  void prefetch_item(uint64_t hash) const;

 private:
  static constexpr size_t kSlots = 8;
  static constexpr size_t kSegmentBuckets = 128;

  // Items fill a chain from the front, and a free slot has tag 0.
  struct alignas(64) Bucket {
    std::array<uint8_t, kSlots> tags{};
    std::array<uint32_t, kSlots> low_bits{};
    std::array<uint16_t, kSlots> high_bits{};
    std::unique_ptr<Bucket> overflow;

    // The top bit of each byte whose tag equals `tag`.
    uint64_t match(uint8_t tag) const {
      constexpr uint64_t kLow7 = 0x7f7f7f7f7f7f7f7f;
      const uint64_t difference = load<uint64_t>(tags.data()) ^ (0x0101010101010101U * tag);
      return ~(((difference & kLow7) + kLow7) | difference | kLow7);
    }
    size_t used() const { return (std::bit_width(load<uint64_t>(tags.data())) + 7) / 8; }
    void* item(size_t slot) const {
      return std::bit_cast<void*>(uint64_t{high_bits[slot]} << 32 | low_bits[slot]);
    }
    void put(size_t slot, uint8_t tag, void* item);
  };
  static_assert(sizeof(Bucket) == 64);

  struct Place {
    Bucket* bucket;
    size_t slot;
  };

  static uint8_t tag_of(uint64_t hash) {
    const auto tag = static_cast<uint8_t>(hash >> 56);
    return tag == 0 ? 1 : tag;
  }
  static size_t first_slot(uint64_t hits) {
    return static_cast<size_t>(std::countr_zero(hits)) / 8;
  }
  static void visit_chain(const Bucket& first, FunctionRef<void(void*)> visit);

  Bucket& bucket(size_t index) const {
    return segments_[index / kSegmentBuckets][index % kSegmentBuckets];
  }
  // A bucket that does not exist yet has its items in the one that it will be split from.
  Bucket& home(uint64_t hash) const {
    const size_t index = hash & mask_;
    return bucket(index < buckets_ ? index : index & (mask_ >> 1));
  }

  Place locate(const void* item, uint64_t hash) const;
  void append(Bucket& first, uint8_t tag, void* item);
  Bucket detach(Bucket& first);
  void count_overflow(size_t depth);
  void discount_overflow(size_t depth);
  void add_bucket();
  void split(Hasher hasher);
  void merge();
  void swap(SlotTable& other) noexcept;

  // NOLINTNEXTLINE(modernize-avoid-c-arrays): a vector would triple the size of the directory
  std::vector<std::unique_ptr<Bucket[]>> segments_;
  size_t size_ = 0;
  size_t buckets_ = 0;
  // Covers every bucket index: the next power of two, less one.
  size_t mask_ = 0;
  // How many chains have a first overflow bucket, a second, and so on. None of the counts is 0.
  std::vector<size_t> overflows_;
};

}  // namespace baton
