#include "persistence/rdb/crc64.h"

#include <array>

#include "base/bytes.h"

namespace baton::rdb {
namespace {

constexpr uint64_t kReflectedPolynomial = 0x95AC9329AC4BC9B5;

// kTables[n][b] is the effect of the byte b followed by n zero bytes, so eight go at once.
constexpr auto kTables = [] {
  std::array<std::array<uint64_t, 256>, 8> tables{};
  for (size_t byte = 0; byte < 256; ++byte) {
    uint64_t crc = byte;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) * kReflectedPolynomial);
      table[byte] = crc;
    }
  }
  return tables;
}();

}  // namespace

uint64_t crc64(uint64_t crc, std::string_view bytes) {
  for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
    const uint64_t word = crc ^ load<uint64_t>(bytes.data());
    crc = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < 8; ++i) crc ^= kTables[7 - i][word >> (8 * i) & 0xFF];
  }
  for (const char c : bytes) crc = (crc >> 8) ^ kTables[0][(crc ^ static_cast<uint8_t>(c)) & 0xFF];
  return crc;
}

}  // namespace baton::rdb
