#pragma once

#include "persistence/rdb/codec.h"

namespace baton::rdb {

extern const Codec kStringCodec;
extern const Codec kListCodec;
extern const Codec kSetCodec;
extern const Codec kSortedSetCodec;
extern const Codec kHashCodec;
extern const Codec kStreamCodec;

}  // namespace baton::rdb
