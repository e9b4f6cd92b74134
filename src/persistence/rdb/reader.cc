#include "persistence/rdb/reader.h"

#include <lzf.h>

#include "base/numbers.h"

namespace baton::rdb {

uint64_t Reader::length() { return length_from(fixed<uint8_t>()); }

std::string_view Reader::string() {
  const auto first = fixed<uint8_t>();
  switch (first) {
    case kStringInt8: return integer_string(fixed<int8_t>());
    case kStringInt16: return integer_string(fixed<int16_t>());
    case kStringInt32: return integer_string(fixed<int32_t>());
    case kStringCompressed: return compressed_string();
    default: break;
  }
  const uint64_t size = length_from(first);
  if (size > UINT32_MAX) damaged("a string claims to be longer than 4 GiB");
  return raw(size);
}

uint64_t Reader::length_from(uint8_t first) {
  if (first < kLength14) return first;
  if (first < kLength32) return (first & 0x3FU) << 8 | fixed<uint8_t>();
  if (first == kLength32) return swap_bytes(fixed<uint32_t>());
  if (first == kLength64) return swap_bytes(fixed<uint64_t>());
  damaged("a length has an unknown encoding");
  return 0;
}

std::string_view Reader::integer_string(int64_t number) {
  if (!ok()) return {};
  return decoded_.emplace_front(NumberText(number).view());
}

std::string_view Reader::compressed_string() {
  // LZF's longest back-reference turns 3 bytes into 264.
  constexpr uint64_t kBestRatio = 88;
  const uint64_t packed_size = length();
  const uint64_t plain_size = length();
  if (packed_size > UINT32_MAX || plain_size > UINT32_MAX || plain_size == 0 ||
      plain_size > packed_size * kBestRatio) {
    damaged("a compressed string has impossible lengths");
  }
  const std::string_view packed = raw(packed_size);
  if (!ok()) return {};
  std::string& plain = decoded_.emplace_front(plain_size, '\0');
  if (lzf_decompress(packed.data(), static_cast<unsigned>(packed_size), plain.data(),
                     static_cast<unsigned>(plain_size)) != plain_size) {
    damaged("a compressed string does not decompress");
    return {};
  }
  return plain;
}

}  // namespace baton::rdb
