#include "persistence/rdb/codec.h"

#include <algorithm>
#include <array>
#include <utility>

#include "base/check.h"
#include "persistence/rdb/codecs/codecs.h"

namespace baton::rdb {
namespace {

constexpr std::array kCodecs = {
    std::pair{ValueType::kString, &kStringCodec},
    std::pair{ValueType::kList, &kListCodec},
    std::pair{ValueType::kSet, &kSetCodec},
    std::pair{ValueType::kSortedSet, &kSortedSetCodec},
    std::pair{ValueType::kHash, &kHashCodec},
    std::pair{ValueType::kStream, &kStreamCodec},
};

}  // namespace

const Codec& codec_for(ValueType type) {
  const auto* found = std::ranges::find(kCodecs, type, [](const auto& row) { return row.first; });
  BATON_CHECK(found != kCodecs.end());
  return *found->second;
}

std::unique_ptr<Decoder> decoder_for(Type type, Version version, const StoreSettings& settings) {
  for (const auto& [value_type, codec] : kCodecs) {
    if (auto decoder = codec->decoder_for(type, version, settings)) return decoder;
  }
  return nullptr;
}

}  // namespace baton::rdb
