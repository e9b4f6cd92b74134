#include "persistence/rdb/codecs/packed.h"

#include <vector>

namespace baton::rdb {
namespace {

// A ziplist is
//
//   total size (u32) | offset of the last entry (u32) | count (u16) | entry... | 0xFF
//
// and an entry is the size of the entry before it, a type byte and a payload.
constexpr uint8_t kTerminator = 0xFF;
constexpr uint8_t kLongPreviousSize = 0xFE;
constexpr uint16_t kUncounted = 0xFFFF;

// Type bytes. Below kString14 it is a string's length.
constexpr uint8_t kString14 = 0x40;
constexpr uint8_t kString32 = 0x80;
constexpr uint8_t kInt16 = 0xC0;
constexpr uint8_t kInt32 = 0xD0;
constexpr uint8_t kInt64 = 0xE0;
constexpr uint8_t kInt24 = 0xF0;
constexpr uint8_t kZero = 0xF1;
constexpr uint8_t kInt8 = 0xFE;

int64_t read_number(Reader& in, uint8_t type) {
  switch (type) {
    case kInt8: return in.fixed<int8_t>();
    case kInt16: return in.fixed<int16_t>();
    case kInt32: return in.fixed<int32_t>();
    case kInt64: return in.fixed<int64_t>();
    case kInt24: {
      const int64_t low = in.fixed<uint16_t>();
      return (int64_t{in.fixed<int8_t>()} << 16) + low;
    }
    default: break;
  }
  if (type < kZero || type == kTerminator) in.damaged("unknown type");
  return type - kZero;
}

Listpack::Element read_element(Reader& in) {
  const auto type = in.fixed<uint8_t>();
  if (type < kString14) return in.raw(type);
  if (type < kString32) return in.raw((type & 0x3FU) << 8 | in.fixed<uint8_t>());
  if (type < kInt16) return in.raw(swap_bytes(in.fixed<uint32_t>()));
  return read_number(in, type);
}

std::optional<Listpack> from_ziplist(std::string_view bytes) {
  Reader in(bytes, {});
  const auto total = in.fixed<uint32_t>();
  const auto declared_last = in.fixed<uint32_t>();
  const auto count = in.fixed<uint16_t>();
  if (total != bytes.size() || total > Listpack::kMostBytes) return std::nullopt;

  std::vector<Listpack::Element> elements;
  size_t last = in.position();
  while (in.ok()) {
    const size_t start = in.position();
    const auto first = in.fixed<uint8_t>();
    if (first == kTerminator) break;
    const size_t previous_size = first == kLongPreviousSize ? in.fixed<uint32_t>() : first;
    if (previous_size != start - last) return std::nullopt;
    elements.push_back(read_element(in));
    last = start;
  }
  if (!in.ok() || in.position() != total || last != declared_last ||
      (count != kUncounted && count != elements.size())) {
    return std::nullopt;
  }
  Listpack result;
  result.splice(Listpack::begin(), 0, elements);
  return result;
}

}  // namespace

std::optional<Listpack> read_listpack(Reader& in) {
  auto result = Listpack::from_bytes(in.string());
  if (!result) in.damaged("a listpack is malformed");
  return result;
}

std::optional<Listpack> read_ziplist(Reader& in) {
  auto result = from_ziplist(in.string());
  if (!result) in.damaged("a ziplist is malformed");
  return result;
}

}  // namespace baton::rdb
