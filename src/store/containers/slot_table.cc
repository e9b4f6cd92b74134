#include "store/containers/slot_table.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/check.h"
#include "base/random.h"
#include "base/sanitizer.h"

namespace baton {
namespace {

// In items for each two buckets. Buckets awaiting their split hold up to twice the mean, so a mean
// of 6 keeps nine items in ten out of overflow buckets.
constexpr size_t kSplitAbove = 12;
constexpr size_t kMergeBelow = 3;

// Adds one at the top bit of `mask`, carrying downwards. In this order the two halves of a split
// bucket are neighbours, which is what lets a cursor survive resizing.
uint64_t advance(uint64_t cursor, uint64_t mask) {
  const uint64_t clear_bits = ~cursor & mask;
  if (clear_bits == 0) return 0;
  const uint64_t carry_to = std::bit_floor(clear_bits);
  return (cursor & (carry_to - 1)) | carry_to;
}

}  // namespace

SlotTable::~SlotTable() = default;

void SlotTable::Bucket::put(size_t slot, uint8_t tag, void* item) {
  const auto bits = std::bit_cast<uint64_t>(item);
  BATON_CHECK(bits >> 48 == 0);
  tags[slot] = tag;
  low_bits[slot] = static_cast<uint32_t>(bits);
  high_bits[slot] = static_cast<uint16_t>(bits >> 32);
}

size_t SlotTable::memory() const {
  const size_t reserved =
      segments_.size() == 1 ? std::bit_ceil(buckets_) : segments_.size() * kSegmentBuckets;
  const size_t overflows = std::reduce(overflows_.begin(), overflows_.end());
  return ((reserved + overflows) * sizeof(Bucket)) + (segments_.capacity() * sizeof(void*));
}

void SlotTable::insert(void* item, uint64_t hash, Hasher hasher) {
  hide_from_leak_check(item);
  if (buckets_ == 0) add_bucket();
  append(home(hash), tag_of(hash), item);
  if (2 * ++size_ > kSplitAbove * buckets_) split(hasher);
}

void SlotTable::erase(const void* item, uint64_t hash) {
  const Place hole = locate(item, hash);
  Bucket* before_last = nullptr;
  Bucket* last = &home(hash);
  size_t depth = 0;
  for (; last->overflow; ++depth) before_last = std::exchange(last, last->overflow.get());
  const size_t slot = last->used() - 1;
  hole.bucket->put(hole.slot, last->tags[slot], last->item(slot));
  last->tags[slot] = 0;
  if (slot == 0 && before_last != nullptr) {
    before_last->overflow.reset();
    discount_overflow(depth - 1);
  }
  if (--size_ == 0) {
    *this = SlotTable();
  } else if (buckets_ > 1 && 2 * size_ < kMergeBelow * buckets_) {
    merge();
  }
}

void SlotTable::replace(const void* item, void* with, uint64_t hash) {
  hide_from_leak_check(with);
  const Place place = locate(item, hash);
  place.bucket->put(place.slot, tag_of(hash), with);
}

uint64_t SlotTable::scan(uint64_t cursor, FunctionRef<void(void*)> visit) const {
  if (size_ == 0) return 0;
  const uint64_t top_bit = (mask_ >> 1) + 1;
  const bool is_split = ((cursor & mask_) | top_bit) < buckets_;
  const uint64_t mask = is_split ? mask_ : mask_ >> 1;
  const uint64_t next = advance(cursor, mask);
  __builtin_prefetch(&home(next));
  visit_chain(bucket(cursor & mask), visit);
  return next;
}

uint64_t SlotTable::sweep(uint64_t cursor, FunctionRef<void(void*)> visit) const {
  if (size_ == 0) return 0;
  const size_t index = (cursor == 0 ? buckets_ : std::min<size_t>(cursor, buckets_)) - 1;
  visit_chain(bucket(index), visit);
  return index;
}

void SlotTable::for_each(FunctionRef<void(void*)> visit) const {
  for (size_t index = 0; index < buckets_; ++index) visit_chain(bucket(index), visit);
}

// Draws among all places where an item could be, until one holds an item.
void* SlotTable::random() const {
  if (size_ == 0) return nullptr;
  const size_t places = longest_chain() * kSlots;
  for (;;) {
    const uint64_t draw = random_below(buckets_ * places);
    const Bucket* at = &bucket(draw / places);
    size_t slot = draw % places;
    for (; at != nullptr && slot >= kSlots; slot -= kSlots) at = at->overflow.get();
    if (at != nullptr && at->tags[slot] != 0) return at->item(slot);
  }
}

void SlotTable::prefetch_item(uint64_t hash) const {
  if (size_ == 0) return;
  const Bucket& first = home(hash);
  if (const uint64_t hits = first.match(tag_of(hash)); hits != 0) {
    const auto* item = static_cast<const char*>(first.item(first_slot(hits)));
    // Small items are not aligned to cache lines, and often straddle two.
    __builtin_prefetch(item);
    __builtin_prefetch(item + 40);
  } else if (first.overflow) {
    __builtin_prefetch(first.overflow.get());
  }
}

void SlotTable::visit_chain(const Bucket& first, FunctionRef<void(void*)> visit) {
  for (const Bucket* at = &first; at != nullptr; at = at->overflow.get()) {
    const size_t used = at->used();
    for (size_t slot = 0; slot < used; ++slot) __builtin_prefetch(at->item(slot));
    for (size_t slot = 0; slot < used; ++slot) visit(at->item(slot));
  }
}

SlotTable::Place SlotTable::locate(const void* item, uint64_t hash) const {
  for (Bucket* at = &home(hash);; at = at->overflow.get()) {
    BATON_CHECK(at != nullptr);
    for (uint64_t hits = at->match(tag_of(hash)); hits != 0; hits &= hits - 1) {
      if (at->item(first_slot(hits)) == item) return {.bucket = at, .slot = first_slot(hits)};
    }
  }
}

void SlotTable::append(Bucket& first, uint8_t tag, void* item) {
  Bucket* last = &first;
  for (size_t depth = 0; last->used() == kSlots; last = last->overflow.get(), ++depth) {
    if (last->overflow) continue;
    last->overflow = std::make_unique<Bucket>();
    count_overflow(depth);
  }
  last->put(last->used(), tag, item);
}

// Empties a chain, and returns what it held.
SlotTable::Bucket SlotTable::detach(Bucket& first) {
  size_t depth = 0;
  for (const Bucket* at = &first; at->overflow; at = at->overflow.get()) ++depth;
  while (depth > 0) discount_overflow(--depth);
  return std::exchange(first, Bucket());
}

void SlotTable::count_overflow(size_t depth) {
  if (depth == overflows_.size()) overflows_.push_back(0);
  ++overflows_[depth];
}

// A chain loses its deepest bucket first, so only the last count can fall to 0.
void SlotTable::discount_overflow(size_t depth) {
  if (--overflows_[depth] == 0) overflows_.pop_back();
}

// NOLINTBEGIN(modernize-avoid-c-arrays)
void SlotTable::add_bucket() {
  if (buckets_ == 0) {
    segments_.push_back(std::make_unique<Bucket[]>(1));
  } else if (buckets_ % kSegmentBuckets == 0) {
    segments_.push_back(std::make_unique<Bucket[]>(kSegmentBuckets));
  } else if (buckets_ < kSegmentBuckets && std::has_single_bit(buckets_)) {
    // The first segment grows by doubling, so that a small table is small.
    auto larger = std::make_unique<Bucket[]>(2 * buckets_);
    std::move(&bucket(0), &bucket(0) + buckets_, larger.get());
    segments_[0] = std::move(larger);
  }
  mask_ = std::bit_ceil(++buckets_) - 1;
}
// NOLINTEND(modernize-avoid-c-arrays)

void SlotTable::split(Hasher hasher) {
  add_bucket();
  const size_t source = (buckets_ - 1) & (mask_ >> 1);
  visit_chain(detach(bucket(source)), [&](void* item) {
    const uint64_t hash = hasher(item);
    append(home(hash), tag_of(hash), item);
  });
  // The next split comes a few insertions later, and will read the keys of these items.
  const Bucket& next = bucket((source + 1) & (mask_ >> 1));
  for (size_t slot = 0, used = next.used(); slot < used; ++slot) {
    __builtin_prefetch(next.item(slot));
  }
}

void SlotTable::merge() {
  const Bucket removed = detach(bucket(--buckets_));
  Bucket& into = bucket(buckets_ & (mask_ >> 1));
  for (const Bucket* at = &removed; at != nullptr; at = at->overflow.get()) {
    for (size_t slot = 0; slot < at->used(); ++slot) append(into, at->tags[slot], at->item(slot));
  }
  mask_ = std::bit_ceil(buckets_) - 1;
  if (buckets_ % kSegmentBuckets == 0) segments_.pop_back();
}

void SlotTable::swap(SlotTable& other) noexcept {
  std::swap(segments_, other.segments_);
  std::swap(size_, other.size_);
  std::swap(buckets_, other.buckets_);
  std::swap(mask_, other.mask_);
  std::swap(overflows_, other.overflows_);
}

}  // namespace baton
