#include "store/prefetch.h"

#include "store/types/list.h"
#include "store/types/stream.h"

namespace baton {
namespace {

// Finding the end reads the start.
void prefetch_end(const Listpack& packed) { __builtin_prefetch(&packed.bytes().back()); }

// Commands on these two work at their ends.
void prefetch_elements(const Value& value) {
  if (value.type() == ValueType::kList) {
    const auto& list = static_cast<const List&>(value);
    prefetch_end(list.node(0));
    prefetch_end(list.node(list.node_count() - 1));
  } else if (value.type() == ValueType::kStream) {
    const Stream::Nodes& nodes = static_cast<const Stream&>(value).nodes();
    if (!nodes.empty()) prefetch_end(nodes.rbegin()->second.pack());
  }
}

}  // namespace

void Prefetch::add(std::string_view key, bool is_collection) {
  if (key_count_ == kMostKeys) return;
  const uint64_t hash = hash_bytes(key);
  contents_.keys().prefetch_bucket(hash);
  hashes_[key_count_++] = hash;
  if (is_collection && collection_count_ < kMostCollections) {
    collections_[collection_count_++] = key;
  }
}

void Prefetch::finish() const {
  const auto& keys = contents_.keys();
  for (size_t i = 0; i < key_count_; ++i) keys.prefetch_item(hashes_[i]);

  std::array<const Value*, kMostCollections> values;
  size_t count = 0;
  for (size_t i = 0; i < collection_count_; ++i) {
    const Entry* entry = keys.find(collections_[i]);
    if (entry == nullptr || entry->value() == nullptr) continue;
    values[count++] = entry->value();
    __builtin_prefetch(entry->value());
  }
  for (size_t i = 0; i < count; ++i) prefetch_elements(*values[i]);
}

}  // namespace baton
