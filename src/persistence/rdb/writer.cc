#include "persistence/rdb/writer.h"

#include <lzf.h>

#include <utility>

#include "base/numbers.h"

namespace baton::rdb {

void Writer::length(uint64_t length) {
  if (length < kLength14) {
    fixed(static_cast<uint8_t>(length));
  } else if (length < 1U << 14) {
    fixed(static_cast<uint8_t>(kLength14 | length >> 8));
    fixed(static_cast<uint8_t>(length));
  } else if (length <= UINT32_MAX) {
    fixed(kLength32);
    fixed(swap_bytes(static_cast<uint32_t>(length)));
  } else {
    fixed(kLength64);
    fixed(swap_bytes(length));
  }
}

void Writer::string(std::string_view bytes) {
  if (try_integer(bytes) || try_compressed(bytes)) return;
  length(bytes.size());
  raw(bytes);
}

bool Writer::try_integer(std::string_view bytes) {
  constexpr size_t kLongestInt32 = 11;
  if (bytes.size() > kLongestInt32) return false;
  const auto number = parse_int(bytes);
  if (!number || !std::in_range<int32_t>(*number)) return false;
  if (std::in_range<int8_t>(*number)) {
    fixed(kStringInt8);
    fixed(static_cast<int8_t>(*number));
  } else if (std::in_range<int16_t>(*number)) {
    fixed(kStringInt16);
    fixed(static_cast<int16_t>(*number));
  } else {
    fixed(kStringInt32);
    fixed(static_cast<int32_t>(*number));
  }
  return true;
}

bool Writer::try_compressed(std::string_view bytes) {
  constexpr size_t kShortest = 21;
  constexpr size_t kLongestHead = 11;
  if (!compress_ || bytes.size() < kShortest || bytes.size() > kGiB) return false;
  // The head depends on the result, so compress a little way ahead and then close the gap.
  char* const packed = out_.reserve(kLongestHead + bytes.size()).data() + kLongestHead;
  const auto plain_size = static_cast<unsigned>(bytes.size());
  const size_t packed_size = lzf_compress(bytes.data(), plain_size, packed, plain_size - 4);
  if (packed_size == 0) return false;
  fixed(kStringCompressed);
  length(packed_size);
  length(plain_size);
  std::memmove(out_.reserve(packed_size).data(), packed, packed_size);
  out_.commit(packed_size);
  return true;
}

}  // namespace baton::rdb
